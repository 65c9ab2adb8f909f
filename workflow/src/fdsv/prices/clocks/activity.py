"""When a file's stocks trade, and how much: the evidence on its clock. Its size follows the span."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fdsv.compiled import compiled
from fdsv.prices.rows import Rows, join, read_only, rises, stretches
from fdsv.prices.units import HOUR, MINUTE, Floats, Ints

# A larger move counts as this much, so that one bad print outweighs nothing.
_LARGEST_MOVE = 0.02


@dataclass(frozen=True)
class Activity:
    """Sorted, distinct times, with the `count` of rows, their `move` and perhaps their `volume` at each."""

    _source: Rows
    # Whether the source is bars with distinct times. Few of those are looked at, so they are measured late.
    _of_bars: bool = False

    @classmethod
    def of(cls, rows: Rows) -> "Activity":
        filler = rows.filler()
        if not rows.all_priced or (filler is not None and filler.any()):
            priced = rows.values["close"] > 0
            rows = rows[priced if filler is None else priced & ~filler]
        if "count" in rows.values:
            # Trades are tallied by the minute, or their distinct times would be as many as their rows.
            rows = Rows(rows.time // MINUTE * MINUTE, rows.values)
        if "open" in rows.values and rows.rising:
            return cls(rows, True)
        return cls(_summed(_measured(rows)))

    @classmethod
    def total(cls, parts: list["Activity"]) -> "Activity":
        if len(parts) == 1:
            return parts[0]
        if all(part._of_bars for part in parts) and (bars := join([part._source for part in parts])).rising:
            return cls(bars, True)
        return cls(_summed(join([part.rows for part in parts])))

    @cached_property
    def rows(self) -> Rows:
        return _measured(self._source) if self._of_bars else self._source

    @property
    def time(self) -> Ints:
        return self._source.time

    def __getitem__(self, which: slice | Ints) -> "Activity":
        return Activity(self._source[which], self._of_bars)

    def index(self, times: Ints) -> Ints:
        return np.searchsorted(self.time, times)

    def intensity(self, trades: bool) -> Floats:
        """How busy each time is. Square roots keep one auction or one piece of news from deciding."""
        values = self.rows.values
        if "volume" in values and np.ptp(values["volume"]) > 0:
            return np.sqrt(values["volume"])
        return np.sqrt(values["count"]) if trades else values["move"]

    def near(self, times: Ints, guess: Ints) -> dict[str, Floats]:
        """Each measure at exactly these times, or 0. Only where the guessed row is wrong is one sought."""
        index = guess.clip(0, len(self.time) - 1)
        # Where the guess lies before the time and the next row after it, there is nothing to find.
        found = self.time[index]
        between = (found < times) & (self.time.take(index + 1, mode="clip") > times)
        wrong = (found != times) & ~between & ((found < times) | (self.time[index - 1] >= times))
        index[wrong] = self.index(times[wrong]).clip(max=len(self.time) - 1)
        present = self.time[index] == times
        return {name: column * present for name, column in self[index].rows.values.items()}


class Tally:
    """Adds up the blocks of a file. Merging only when the parts have doubled keeps the time linear."""

    def __init__(self) -> None:
        self._parts: list[Activity] = []

    def add(self, rows: Rows) -> None:
        self._parts.append(Activity.of(rows))
        if sum(len(part.time) for part in self._parts) > 2 * len(self._parts[0].time):
            self._parts = [self.total()]

    def total(self) -> Activity:
        return Activity.total(self._parts)


def _measured(rows: Rows) -> Rows:
    values = {"count": rows.values.get("count", np.broadcast_to(1.0, rows.time.shape)), "move": _moves(rows)}
    if "volume" in rows.values:
        values["volume"] = np.nan_to_num(rows.values["volume"], posinf=0).clip(0)
    return Rows(rows.time, values)


def _moves(rows: Rows) -> Floats:
    close = rows.values["close"]
    earlier = rows.values["open"] if "open" in rows.values else _earlier_close(rows)
    moves = np.empty(close.shape)
    _fill_moves(read_only(earlier).ravel(), read_only(close).ravel(), moves.ravel())
    return moves


@compiled
def _fill_moves(earlier: Floats, close: Floats, moves: Floats) -> None:
    for row in range(len(moves)):
        ratio = earlier[row] / close[row]
        # An open that is no price shows no move.
        move = abs(ratio - 1) if ratio > 0 else 0.0
        moves[row] = move if move < _LARGEST_MOVE else _LARGEST_MOVE


def _earlier_close(rows: Rows) -> Floats:
    """The close of the row before in time, in a file that runs either way."""
    close, gaps = rows.values["close"], np.diff(rows.time)
    earlier = close.copy()
    forward = np.count_nonzero(gaps > 0) >= np.count_nonzero(gaps < 0)
    near = (gaps > 0 if forward else gaps < 0) & (np.abs(gaps) <= HOUR)
    later, sooner = (slice(1, None), slice(-1)) if forward else (slice(-1), slice(1, None))
    earlier[later][near] = close[sooner][near]
    return earlier


def _summed(rows: Rows) -> Rows:
    if rises(rows.time):
        return rows
    if rises(rows.time[first := stretches(rows.time)[:-1]]):
        sums = {name: np.add.reduceat(column, first, dtype=float) for name, column in rows.values.items()}
        return Rows(rows.time[first], sums)
    codes, times = pd.factorize(rows.time, sort=True)
    return Rows(
        times, {name: np.bincount(codes, column).astype(float) for name, column in rows.values.items()}
    )
