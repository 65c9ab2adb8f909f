"""Prices in a byte or two each, as steps from one to the next, since writing costs as much as parsing.

A run of prices becomes a list of bytes, which hold its steps, and a list of whole prices. A price that is no
small step from the one before it is marked by the smallest integer, and kept whole. Nothing is rounded: a
price is a step only if a division gives it back exactly. A run without bytes is all whole.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fdsv.compiled import compiled
from fdsv.prices.rows import read_only, taken
from fdsv.prices.units import Floats, Ints

Int32s = NDArray[np.int32]

# A step of one byte counts cents, and one of two bytes counts ten-thousandths.
_SCALES = (0.0, 100.0, 10_000.0)
# A level is a price in those units. Twice the difference of any two must fit 32 bits.
_LARGEST = 2**29 - 1
_SAMPLE = 200


def as_lists(
    prices: Floats, order: NDArray[Any] | None, offsets: Int32s, packed: bool
) -> tuple[pa.ListArray, pa.ListArray]:
    """The bytes and the whole prices of each run. `offsets` cut the prices, in this order, into runs."""
    width = _best_width(prices, order) if packed else 0
    if width:
        # Half the bytes are reordered three times as fast, so the rounding comes first.
        levels, steps = taken(_levels(prices, _SCALES[width]), order), np.empty(len(prices), f"<i{width}")
        mark = np.iinfo(steps.dtype).min
        _fill_steps(read_only(levels), mark, steps)
        # Runs are regrouped one by one, so each starts from a whole price.
        steps[offsets[:-1]] = mark
        rows = np.flatnonzero(steps == mark)
        kept = np.searchsorted(rows, offsets).astype(np.int32)
        whole = prices.take(rows if order is None else order.take(rows))
    else:
        steps, kept, whole = np.empty(0, np.int8), offsets, taken(prices, order)
    as_bytes = pa.ListArray.from_arrays(offsets * width, steps.view(np.int8))
    return as_bytes, pa.ListArray.from_arrays(kept, whole)


def from_lists(steps: pa.ListArray, whole: pa.ListArray, length: Ints, places: Ints) -> tuple[Floats, bool]:
    """The prices of all the runs, and whether all are above 0.

    Each run has `length` of them, and starts at its place in the result.
    """
    as_bytes, listed = (read_only(lists.values.to_numpy()) for lists in (steps, whole))
    prices, widths = np.empty(length.sum()), np.diff(steps.offsets.to_numpy()) // length
    lowest = _fill_prices(as_bytes, listed, widths, length, places, prices)
    return prices, bool(lowest > 0 and listed.min() > 0)


def _best_width(prices: Floats, order: NDArray[Any] | None) -> int:
    """The bytes of a step that pack a sample of the prices smallest."""
    rows = np.arange(1, len(prices), len(prices) // _SAMPLE + 1)
    pairs = np.concatenate([rows - 1, rows])
    sample, sizes = prices[pairs if order is None else order[pairs]], [8 * len(rows)]
    for width in (1, 2):
        before, after = _levels(sample, _SCALES[width]).reshape(2, -1)
        whole = (after & 1) | (np.abs(after - before) >= 256**width)
        sizes.append(width * len(rows) + 8 * int(np.count_nonzero(whole)))
        # Two bytes cannot do better than that.
        if sizes[-1] <= 2 * len(rows):
            break
    return sizes.index(min(sizes))


def _levels(prices: Floats, scale: float) -> Int32s:
    """Twice each price's level, plus 1 if the level does not give the price back."""
    levels = np.empty(len(prices), np.int32)
    _fill_levels(read_only(prices), scale, levels)
    return levels


@compiled
def _fill_levels(prices: Floats, scale: float, levels: Int32s) -> None:
    for row in range(len(prices)):
        level = np.rint(prices[row] * scale)
        level = level if abs(level) <= _LARGEST else 0.0
        levels[row] = np.int32(2 * level + (0.0 if level / scale == prices[row] else 1.0))


@compiled
def _fill_steps(levels: Int32s, mark: int, steps: NDArray[Any]) -> None:
    """The casts keep Numba from widening to 64 bits, which takes three times as long."""
    for row in range(len(levels) - 1):
        twice = np.int32(levels[row + 1] - (levels[row] & -2))
        fits = (twice & 1 == 0) & (twice > np.int32(2 * mark)) & (twice < np.int32(-2 * mark))
        steps[row + 1] = np.int32(twice >> 1) if fits else np.int32(mark)


@compiled
def _fill_prices(
    steps: NDArray[np.int8], whole: Floats, widths: Ints, length: Ints, places: Ints, prices: Floats
) -> int:
    """Returns the lowest level that a step reached, or 1 if none was lower."""
    byte, count, level, lowest = 0, 0, 0, 1
    for run in range(len(length)):
        width, scale = widths[run], _SCALES[widths[run]]
        own, own_steps = prices[places[run] : places[run] + length[run]], steps[byte:]
        mark = -128 if width == 1 else -32768
        for k in range(len(own)):
            step = mark
            if width:
                step = own_steps[k] if width == 1 else (own_steps[2 * k] & 255) + 256 * own_steps[2 * k + 1]
            if step == mark:
                own[k], scaled = whole[count], np.rint(whole[count] * scale)
                level, count = int(scaled if abs(scaled) <= _LARGEST else 0.0), count + 1
            else:
                level += step
                own[k], lowest = level / scale, min(lowest, level)
        byte += width * len(own)
    return lowest
