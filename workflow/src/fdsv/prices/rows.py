"""Rows as they pass from reading to cleaning.

Intraday rows have `close`, and may have `open`, `volume` and, for thinned trades, `count`: the number of
rows that each stands for. A close that is no price is one of the two codes below, and an open is NO_PRICE.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fdsv.compiled import WORTH_COMPILING, compiled
from fdsv.prices.units import Floats, Ints, Mask

NO_PRICE = 0.0
VOIDED = -1.0


@dataclass(frozen=True)
class Rows:
    time: Ints
    values: dict[str, Floats]
    # Whether each open and close is known to be a price, which spares looking at them all again.
    checked: bool = field(default=False, kw_only=True)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, which: Mask | Ints | slice) -> "Rows":
        return Rows(self.time[which], {name: column[which] for name, column in self.values.items()})

    @cached_property
    def rising(self) -> bool:
        return rises(self.time)

    @cached_property
    def all_priced(self) -> bool:
        return self.checked or bool(self.values["close"].min(initial=1) > 0)

    def count(self, which: Mask | None = None) -> int:
        """How many rows of the files these stand for, or those of them that `which` marks."""
        if "count" not in self.values:
            return len(self) if which is None else int(np.count_nonzero(which))
        counts = self.values["count"] if which is None else self.values["count"][which]
        return int(counts.sum(dtype=np.float64))

    def filler(self) -> Mask | None:
        """Flat bars of no volume. Where no bar has volume, as for an index, there are none."""
        volume, close = self.values.get("volume"), self.values["close"]
        if volume is None or not (volume > 0).any():
            return None
        opens = self.values.get("open", close)
        return (volume == 0) & ((opens == close) | ~(opens > 0))

    def with_opens(self) -> tuple["Rows", int]:
        """The rows with each open that is no price replaced by its bar's close, and how many were."""
        opens = self.values.get("open")
        if opens is None or self.checked or not (absent := opens == NO_PRICE).any():
            return self, 0
        values = self.values | {"open": np.where(absent, self.values["close"], opens)}
        return Rows(self.time, values), int(np.count_nonzero(absent))


@dataclass(frozen=True)
class Block(Rows):
    """Some rows of one file. Each row's code is the position of its symbol in `symbols`."""

    symbols: list[str]
    codes: Ints


def taken(column: NDArray[Any], order: NDArray[Any] | None) -> NDArray[Any]:
    """The column in this order, if there is one. A long one is spared NumPy's checks of the order."""
    if order is None or len(order) < WORTH_COMPILING:
        return column if order is None else column[order]
    result, bits = np.empty(len(order), column.dtype), f"i{column.itemsize}"
    _take(read_only(column).view(bits), order, result.view(bits))
    return result


@compiled
def _take(values: NDArray[Any], order: NDArray[Any], result: NDArray[Any]) -> None:
    for row in range(len(order)):
        result[row] = values[order[row]]


def rises(times: Ints) -> bool:
    """Whether each time is later than the one before it. The first few usually show it if not."""
    return all((part[1:] > part[:-1]).all() for part in (times[:100], times))


def stretches(values: NDArray[Any]) -> Ints:
    """Where each stretch of one value starts, and where the last one ends."""
    return np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])


def read_only(array: NDArray[Any], dtype: type | None = None) -> NDArray[Any]:
    """Numba compiles anew for each layout of array, and Arrow's arrays are read-only."""
    view = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view


def join_columns(parts: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    """A column that a part lacks is NaN there, but for `count`, where a row stands for itself."""
    if len(parts) == 1:
        return parts[0]
    lengths = [len(next(iter(part.values()))) for part in parts]
    joined = {}
    for name in sorted({name for part in parts for name in part}):
        absent = 1.0 if name == "count" else np.nan
        pairs = zip(parts, lengths, strict=True)
        joined[name] = np.concatenate(
            [part[name] if name in part else np.full(n, absent) for part, n in pairs]
        )
    return joined


def join(parts: Sequence[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    return Rows(np.concatenate([part.time for part in parts]), join_columns([part.values for part in parts]))
