"""Rows as an Arrow table of runs.

A run is a stretch of one symbol's rows whose times are evenly spaced, such as a day of bars. It is one row
of the table, with a list for each column of values. A column of doubles takes the two lists of `packing`.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fdsv.compiled import compiled
from fdsv.prices.packing import as_lists, from_lists
from fdsv.prices.rows import Block, Rows, read_only, stretches, taken
from fdsv.prices.units import Ints, Mask

_SAMPLED_SYMBOLS, _SAMPLED_ROWS = 8, 64
_STEPS = " in steps"
_TIMING = ("source", "start", "step", "length")


@dataclass(frozen=True)
class Runs:
    """A symbol's rows, and which source each run of them came from."""

    rows: Rows
    source: Ints
    length: Ints

    def where(self, chosen: Mask) -> "Runs":
        if chosen.all():
            return self
        rows = self.rows[np.repeat(chosen, self.length)]
        return replace(self, rows=rows, source=self.source[chosen], length=self.length[chosen])


def encode(block: Block, ids: Ints, source: int, packed: bool) -> tuple[Ints, pa.RecordBatch]:
    """Each run's symbol, and the runs in the order of their symbols. `ids` numbers the block's symbols."""
    time, step = block.time, _usual_step(block)
    codes, starts, order, breaks = _grouped(block, ids, step)
    breaks[starts] = True
    offsets = np.append(np.flatnonzero(breaks), len(time)).astype(np.int32)
    first = offsets[:-1]
    columns = {
        "source": np.full(len(first), source, np.int32),
        "start": time[first if order is None else order[first]],
        "step": np.full(len(first), step, np.int64),
        "length": offsets[1:] - first,
    }
    for name, values in block.values.items():
        if values.dtype == np.float64:
            columns[name + _STEPS], columns[name] = as_lists(values, order, offsets, packed)
        else:
            columns[name] = pa.ListArray.from_arrays(offsets, taken(values, order))
    counts = np.diff(np.searchsorted(first, starts), append=len(first))
    symbol, runs = np.repeat(ids[codes], counts), pa.record_batch(columns)
    if (symbol[1:] >= symbol[:-1]).all():
        return symbol, runs
    order = np.argsort(symbol, kind="stable")
    return symbol[order], reordered(runs, order)


def _usual_step(block: Block) -> int:
    """The median gap between the times of a few symbols. Any step is right, and this one makes long runs."""
    codes = block.codes[: _SAMPLED_ROWS * len(block.symbols) // 4 + _SAMPLED_ROWS]
    rows = np.flatnonzero((codes >= codes[0]) & (codes < codes[0] + _SAMPLED_SYMBOLS))[:_SAMPLED_ROWS]
    gaps = np.diff(block.time[rows[np.argsort(codes[rows], kind="stable")]])
    return int(np.sort(gaps)[len(gaps) // 2]) if len(gaps) else 0


class _Groups(NamedTuple):
    """The code and first row of each symbol's stretch, once `order`, if any, has put its rows together."""

    codes: Ints
    starts: Ints
    order: NDArray[Any] | None
    # It marks the rows, in that order, that are not one step after the row before.
    breaks: Mask


def _grouped(block: Block, ids: Ints, step: int) -> _Groups:
    codes, breaks = block.codes, np.zeros(len(block), bool)
    if (starts := _starts_if_together(codes, len(ids))) is not None:
        breaks[1:] = np.diff(block.time) != step
        return _Groups(codes[starts], starts, None, breaks)
    in_order, order = np.argsort(ids), np.empty(len(codes), np.uint32)
    counts, latest = np.zeros((2, len(ids)), np.int64)
    unsigned = read_only(codes, np.int32).view(np.uint32)
    _sort_by_counting(unsigned, read_only(block.time), step, in_order, counts, latest, order, breaks)
    in_order = in_order[counts[in_order] > 0]
    return _Groups(in_order, np.cumsum(counts[in_order]) - counts[in_order], order, breaks)


def _starts_if_together(codes: Ints, symbols: int) -> Ints | None:
    """The first row of each symbol, unless their rows are mixed. The first few rows usually show that."""
    if symbols == 1:
        return np.zeros(1, np.int64)
    if all(np.count_nonzero(part[1:] != part[:-1]) < symbols for part in (codes[: 2 * symbols], codes)):
        return stretches(codes)[:-1]
    return None


@compiled
def _sort_by_counting(
    codes: NDArray[Any],
    time: Ints,
    step: int,
    in_order: Ints,
    counts: Ints,
    latest: Ints,
    order: NDArray[np.uint32],
    breaks: Mask,
) -> None:
    """Fill `order` with the rows of each code in turn, and `counts` with how many they are."""
    for code in codes:
        counts[code] += 1
    places, done = np.empty(len(counts), np.uint32), 0
    for number in range(len(in_order)):
        places[in_order[number]] = done
        done += counts[in_order[number]]
    for row in range(len(codes)):
        code = codes[row]
        place = places[code]
        order[place], places[code] = row, place + 1
        if time[row] - latest[code] != step:
            breaks[place] = True
        latest[code] = time[row]


def decode(runs: pa.RecordBatch) -> Runs:
    """The sources come in the order of their first times, which spares sorting a file a day row by row."""
    source, start, step, length = (runs[name].to_numpy() for name in _TIMING)
    length, order = length.astype(np.int64), _earliest_source_first(source, start)
    places = np.empty_like(length)
    places[order] = np.cumsum(length[order]) - length[order]
    time = np.empty(length.sum(), np.int64)
    _fill_times(start[order], step[order], length[order], time)
    in_order = bool((order[1:] > order[:-1]).all())
    lists = {name: runs[name] for name in runs.schema.names[len(_TIMING) :]}
    values, checked = {}, True
    for name, own in lists.items():
        if name + _STEPS in lists:
            values[name], positive = from_lists(lists[name + _STEPS], own, length, places)
            checked &= positive
        elif not name.endswith(_STEPS):
            values[name] = (own if in_order else _take_lists(own, pa.array(order))).flatten().to_numpy()
    return Runs(Rows(time, values, checked=checked), source[order], length[order])


def _earliest_source_first(source: Ints, start: Ints) -> Ints:
    bounds = stretches(source)
    return np.argsort(np.repeat(start[bounds[:-1]], np.diff(bounds)), kind="stable")


@compiled
def _fill_times(start: Ints, step: Ints, length: Ints, time: Ints) -> None:
    done = 0
    for run in range(len(start)):
        own, moment, gap = time[done : done + length[run]], start[run], step[run]
        for row in range(len(own)):
            own[row] = moment
            moment += gap
        done += len(own)


def last_times(runs: pa.RecordBatch) -> Ints:
    start, step, length = (runs[name].to_numpy() for name in _TIMING[1:])
    return np.asarray(start + step * (length - 1))


def reordered(runs: pa.RecordBatch, order: Ints) -> pa.RecordBatch:
    """The same as `runs.take(order)`, several times faster."""
    indices = pa.array(order)
    columns = [
        _take_lists(column, indices) if pa.types.is_list(column.type) else column.take(indices)
        for column in runs.columns
    ]
    return pa.record_batch(columns, schema=runs.schema)


def _take_lists(lists: pa.ListArray, indices: pa.Array) -> pa.ListArray:
    # Arrow copies a list item by item, but a string of bytes whole.
    values = lists.values.to_numpy()
    offsets = lists.offsets.to_numpy().astype(np.int64) * values.itemsize
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(values)]
    _, bounds, content = pa.Array.from_buffers(pa.large_binary(), len(lists), buffers).take(indices).buffers()
    offsets = np.frombuffer(bounds, np.int64, len(indices) + 1) // values.itemsize
    return pa.ListArray.from_arrays(
        offsets.astype(np.int32), np.frombuffer(content, values.dtype, offsets[-1])
    )
