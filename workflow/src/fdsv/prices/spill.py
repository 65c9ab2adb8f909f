"""Rows on disk, regrouped by symbol: written as they stream past, and read back one symbol at a time.

Rows are gathered into chunks, and each chunk is sorted by symbol and appended to one file. An index says
where each symbol's piece of each chunk lies. Times are stored as evenly spaced runs, and prices as integers
where that is exact, which makes a bar 8 bytes.
"""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fdsv.prices.rows import Block, Rows, join_columns
from fdsv.prices.units import Floats, Ints, Mask

CHUNK_ROWS = 2_000_000
# Pieces this long are read back efficiently, so there is no reason to gather more.
_PIECE_ROWS = 20_000
_SCALE = 10_000
_RUN = np.dtype([("start", "i8"), ("step", "i8"), ("length", "i4"), ("source", "i4")])
_PIECE = np.dtype(
    [("symbol", "i4"), ("form", "i4"), ("runs_at", "i8"), ("rows_at", "i8"), ("runs", "i4"), ("rows", "i4")]
)

# Once it has freed a block this large, glibc keeps smaller ones for reuse. Otherwise each of a stock's arrays
# is mapped afresh, and page faults take longer than the arithmetic.
np.empty(30 * 2**20, np.uint8)


class SpillWriter:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._ids: dict[str, int] = {}
        self._forms: dict[np.dtype[Any], int] = {}
        self._pieces = [np.empty(0, _PIECE)]
        self._spans = np.empty((0, 2), np.int64)
        self._waiting: list[tuple[int, Ints, Block]] = []

    def __enter__(self) -> Self:
        self._file = (self._folder / "rows.bin").open("wb")
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._file:
            if failure:
                return
            self._flush()
        pieces = np.concatenate(self._pieces)
        np.save(self._folder / "pieces.npy", pieces[np.argsort(pieces["symbol"], kind="stable")])
        forms = [form.descr for form in self._forms]
        index = {"symbols": list(self._ids), "spans": self._spans.tolist(), "forms": forms}
        (self._folder / "index.json").write_text(json.dumps(index))

    def add(self, source: int, block: Block) -> Ints:
        """Take the rows of a block, and return the numbers given to its symbols."""
        ids = np.array([self._ids.setdefault(name, len(self._ids)) for name in block.symbols])
        if self._waiting and block.values.keys() != self._waiting[0][2].values.keys():
            self._flush()
        self._waiting.append((source, ids, block))
        rows = sum(len(waiting) for _, _, waiting in self._waiting)
        if rows >= min(CHUNK_ROWS, _PIECE_ROWS * sum(len(ids) for _, ids, _ in self._waiting)):
            self._flush()
        return ids

    def _flush(self) -> None:
        if not self._waiting:
            return
        symbol, source, time, values = self._sorted_chunk()
        step = int(np.median(np.diff(time[:200]))) if len(time) > 1 else 0
        breaks = np.diff(time) != step
        for label in (symbol, source):
            if label.strides[0]:
                breaks |= label[1:] != label[:-1]
        first_row = np.append(0, np.flatnonzero(breaks) + 1)
        runs = np.empty(len(first_row), _RUN)
        runs["start"], runs["step"], runs["source"] = time[first_row], step, source[first_row]
        runs["length"] = np.diff(first_row, append=len(time))
        records = _pack(values)

        symbols, first_run = np.unique(symbol[first_row], return_index=True)
        pieces = np.empty(len(symbols), _PIECE)
        pieces["symbol"], pieces["form"] = symbols, self._forms.setdefault(records.dtype, len(self._forms))
        pieces["runs"] = np.diff(first_run, append=len(runs))
        pieces["rows"] = np.diff(first_row[first_run], append=len(time))
        pieces["runs_at"] = self._file.tell() + first_run * runs.itemsize
        pieces["rows_at"] = self._file.tell() + runs.nbytes + first_row[first_run] * records.itemsize
        self._file.write(runs.data)
        self._file.write(records.data)
        self._pieces.append(pieces)
        self._widen_spans(symbols, first_run, runs["start"], time[first_row + runs["length"] - 1])

    def _sorted_chunk(self) -> tuple[Ints, Ints, Ints, dict[str, Floats]]:
        waiting, self._waiting = self._waiting, []
        source, ids, block = waiting[0]
        if len(waiting) == 1 and len(ids) == 1:
            symbol, sources = (np.broadcast_to(label, len(block)) for label in (ids[0], source))
            return symbol, sources, block.time, block.values
        # NumPy sorts 16-bit keys in linear time.
        small = np.min_scalar_type(len(self._ids))
        symbol = np.concatenate([ids.astype(small)[part.codes] for _, ids, part in waiting])
        order = np.argsort(symbol, kind="stable")
        blocks = [part for _, _, part in waiting]
        sources = np.repeat(np.array([row[0] for row in waiting], np.int32), [len(part) for part in blocks])
        values = {
            name: np.concatenate([part.values[name] for part in blocks])[order] for name in block.values
        }
        return symbol[order], sources[order], np.concatenate([part.time for part in blocks])[order], values

    def _widen_spans(self, symbols: Ints, first_run: Ints, start: Ints, end: Ints) -> None:
        limits = np.iinfo(np.int64)
        fresh = np.tile([limits.max, limits.min], (len(self._ids) - len(self._spans), 1))
        spans = self._spans = np.vstack([self._spans, fresh])
        for side, extreme in enumerate((np.minimum, np.maximum)):
            reached = extreme.reduceat(extreme(start, end), first_run)
            spans[symbols, side] = extreme(spans[symbols, side], reached)


def _pack(values: dict[str, Floats]) -> NDArray[np.void]:
    columns = {name: _narrow(column) for name, column in values.items()}
    form = [(name, "i4" if columns[name] is not column else column.dtype) for name, column in values.items()]
    records = np.empty(len(next(iter(columns.values()))), form)
    for name, column in columns.items():
        records[name] = column
    return records


def _narrow(column: Floats) -> NDArray[Any]:
    if column.dtype != np.float64:
        return column
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = column * _SCALE
        whole = np.rint(scaled, out=scaled).astype(np.int32)
    return whole if (np.divide(whole, _SCALE, out=scaled) == column).all() else column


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


class Spill:
    """The folders of several writers, read as one. `sources` renumbers each folder's sources."""

    def __init__(self, folders: Sequence[Path], sources: Sequence[Ints]) -> None:
        self._folders, self._sources = list(folders), sources
        self._forms: list[list[np.dtype[Any]]] = []
        self._bounds: list[Ints] = []
        self._pieces_at: list[int] = []
        self._ids: list[dict[str, int]] = []
        self.spans: dict[str, tuple[int, int]] = {}
        for folder in folders:
            index = json.loads((folder / "index.json").read_text())
            pieces = np.load(folder / "pieces.npy", mmap_mode="r")
            self._pieces_at.append(pieces.offset)
            self._bounds.append(np.searchsorted(pieces["symbol"], np.arange(len(index["symbols"]) + 1)))
            self._forms.append([np.dtype([tuple(field) for field in form]) for form in index["forms"]])
            self._ids.append({name: number for number, name in enumerate(index["symbols"])})
            for name, (first, last) in zip(index["symbols"], index["spans"], strict=True):
                known = self.spans.get(name, (first, last))
                self.spans[name] = (min(first, known[0]), max(last, known[1]))

    def symbols(self, folder: int) -> list[str]:
        """One folder's symbols, in the order of the numbers that its writer gave them."""
        return list(self._ids[folder])

    def read(self, symbol: str) -> Runs:
        runs, sources, records = [], [], []
        for number, folder in enumerate(self._folders):
            if symbol not in self._ids[number]:
                continue
            low, high = self._bounds[number][self._ids[number][symbol] :][:2].tolist()
            at = self._pieces_at[number] + low * _PIECE.itemsize
            pieces = np.fromfile(folder / "pieces.npy", _PIECE, high - low, offset=at).tolist()
            with (folder / "rows.bin").open("rb", buffering=0) as file:
                parts = []
                for _, kind, runs_at, rows_at, n_runs, n_rows in pieces:
                    form = self._forms[number][kind]
                    parts.append(os.pread(file.fileno(), n_runs * _RUN.itemsize, runs_at))
                    records.append((form, os.pread(file.fileno(), n_rows * form.itemsize, rows_at)))
            runs.append(b"".join(parts))
            sources.append(self._sources[number][np.frombuffer(runs[-1], _RUN)["source"]])
        table = np.frombuffer(b"".join(runs), _RUN)
        return Runs(Rows(_times(table), _unpack(records)), np.concatenate(sources), table["length"])


def _times(runs: NDArray[np.void]) -> Ints:
    length = runs["length"].astype(np.int64)
    steps = np.repeat(runs["step"], length)
    ends = runs["start"] + runs["step"] * (length - 1)
    steps[np.cumsum(length) - length] = runs["start"] - np.append(0, ends[:-1])
    return np.cumsum(steps, out=steps)


def _unpack(records: list[tuple[np.dtype[Any], bytes]]) -> dict[str, Floats]:
    parts = []
    for form, group in groupby(records, key=lambda record: record[0]):
        table = np.frombuffer(b"".join(data for _, data in group), form)
        values = {
            name: table[name] / _SCALE if form[name] == "i4" else table[name] for name in form.names or ()
        }
        parts.append(values)
    return join_columns(parts)
