"""Rows on disk, regrouped by symbol: written as they stream past, and read back one symbol at a time.

Rows wait in memory until each symbol has a piece that is worth a read. Each piece then becomes a record
batch of an Arrow file, and there is one file for each set of columns. An index lists each symbol's pieces.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import lru_cache
from itertools import chain, count, groupby, pairwise
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa

from fdsv.prices.arrow_files import open_batches
from fdsv.prices.rows import Block, join, stretches
from fdsv.prices.runs import Runs, decode, encode, last_times, reordered
from fdsv.prices.units import Ints

__all__ = ["Runs", "Spill", "SpillWriter", "spilled_symbols"]

# Waiting rows are written once their pieces average this size, or they reach either limit after it.
PIECE_BYTES = 32 * 2**10
_WAITING_BYTES, _WAITING_BLOCKS = 256 * 2**20, 1000
# Packing starts after this many rows, since a small input would gain less than Numba's start costs.
UNPACKED_ROWS = 10**6
# Sorting this many symbols at a time keeps the copies small enough for the processor's cache.
_SYMBOLS_AT_ONCE = 128
_OPEN_FILES = 64
_INDEX = pa.schema(
    {
        "symbol": pa.string(),
        "first": pa.int64(),
        "last": pa.int64(),
        "file": pa.list_(pa.int32()),
        "batch": pa.list_(pa.int32()),
    }
)


class SpillWriter:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._cleanup = folder, ExitStack()
        self._ids: dict[str, int] = defaultdict(count().__next__)
        self._files: dict[pa.Schema, tuple[int, pa.ipc.RecordBatchFileWriter]] = {}
        # Each entry has a row for each piece: its symbol, file and batch.
        self._pieces = [np.empty((0, 3), np.int32)]
        self._spans = np.empty((0, 2), np.int64)
        self._waiting: list[tuple[Ints, pa.RecordBatch]] = []
        # Whether each symbol has rows among those that wait.
        self._is_waiting = np.zeros(0, bool)
        self._waiting_bytes = self._rows = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._cleanup:
            if not failure:
                self._flush()
                self._write_index()

    def __len__(self) -> int:
        """The number of symbols so far."""
        return len(self._ids)

    def add(self, source: int, block: Block) -> Ints:
        """Take the rows of a block, and return the numbers given to its symbols."""
        ids = np.fromiter(map(self._ids.__getitem__, block.symbols), np.int64, len(block.symbols))
        self._rows += len(block)
        symbol, runs = encode(block, ids, source, packed=self._rows > UNPACKED_ROWS)
        self._make_room()
        self._widen_spans(symbol, runs)
        if self._waiting and runs.schema != self._waiting[0][1].schema:
            self._flush()
        self._waiting.append((symbol, runs))
        self._is_waiting[symbol] = True
        self._waiting_bytes += runs.get_total_buffer_size()
        enough = min(_WAITING_BYTES, PIECE_BYTES * int(np.count_nonzero(self._is_waiting)))
        if self._waiting_bytes >= enough or len(self._waiting) >= _WAITING_BLOCKS:
            self._flush()
        return ids

    def _make_room(self) -> None:
        if len(self._ids) > len(self._spans):
            limits = np.iinfo(np.int64)
            self._spans = np.vstack([self._spans, np.tile([limits.max, limits.min], (len(self._ids), 1))])
            self._is_waiting = np.append(self._is_waiting, np.zeros(len(self._ids), bool))

    def _widen_spans(self, symbol: Ints, runs: pa.RecordBatch) -> None:
        first, ends = stretches(symbol)[:-1], (runs["start"].to_numpy(), last_times(runs))
        for side, extreme in enumerate((np.minimum, np.maximum)):
            reached = extreme.reduceat(extreme(*ends), first)
            self._spans[symbol[first], side] = extreme(self._spans[symbol[first], side], reached)

    def _flush(self) -> None:
        if not self._waiting:
            return
        file, writer = self._file_for(self._waiting[0][1].schema)
        for symbol, runs in self._sorted_groups():
            bounds, written = stretches(symbol), writer.stats.num_record_batches
            for low, high in pairwise(bounds.tolist()):
                writer.write_batch(runs.slice(low, high - low))
            batches = written + np.arange(len(bounds) - 1)
            pieces = np.column_stack([symbol[bounds[:-1]], np.full_like(batches, file), batches])
            self._pieces.append(pieces.astype(np.int32))
        self._waiting, self._is_waiting[:], self._waiting_bytes = [], False, 0

    def _sorted_groups(self) -> Iterator[tuple[Ints, pa.RecordBatch]]:
        if len(self._waiting) == 1:
            yield self._waiting[0]
            return
        edges = [*np.flatnonzero(self._is_waiting)[::_SYMBOLS_AT_ONCE], len(self._ids)]
        cuts = [np.searchsorted(symbol, edges).tolist() for symbol, _ in self._waiting]
        for group in range(len(edges) - 1):
            parts = [
                (symbol[low:high], runs.slice(low, high - low))
                for (symbol, runs), cut in zip(self._waiting, cuts, strict=True)
                if (low := cut[group]) < (high := cut[group + 1])
            ]
            symbol = np.concatenate([symbol for symbol, _ in parts])
            order = np.argsort(symbol, kind="stable")
            yield symbol[order], reordered(pa.concat_batches([runs for _, runs in parts]), order)

    def _file_for(self, schema: pa.Schema) -> tuple[int, pa.ipc.RecordBatchFileWriter]:
        if schema not in self._files:
            number = len(self._files)
            stream = pa.output_stream(self._folder / f"rows-{number}.arrow", buffer_size=2**18)
            writer = pa.ipc.new_file(self._cleanup.enter_context(stream), schema)
            self._files[schema] = number, self._cleanup.enter_context(writer)
        return self._files[schema]

    def _write_index(self) -> None:
        pieces = np.concatenate(self._pieces)
        symbol, file, batch = pieces[np.argsort(pieces[:, 0], kind="stable")].T
        offsets = np.searchsorted(symbol, np.arange(len(self._ids) + 1)).astype(np.int32)
        places = [pa.ListArray.from_arrays(offsets, column) for column in (file, batch)]
        index = pa.record_batch([list(self._ids), *self._spans[: len(self._ids)].T, *places], schema=_INDEX)
        with pa.ipc.new_file(str(self._folder / "index.arrow"), _INDEX) as writer:
            writer.write_batch(index)


def spilled_symbols(folder: Path) -> list[str]:
    """A folder's symbols, for a caller that needs no rows."""
    return list(_index(folder)["symbol"].to_pylist())


def _index(folder: Path) -> pa.RecordBatch:
    return open_batches(folder / "index.arrow").get_batch(0)


class Spill:
    """The folders of several writers, read as one. `sources` renumbers each folder's sources."""

    def __init__(self, folders: Sequence[Path], sources: Sequence[Ints]) -> None:
        self._sources = np.concatenate(sources)
        self._first_source = np.cumsum([0, *map(len, sources)])
        self._indexes = list(map(_index, folders))
        # Each folder's symbols, in the order of the numbers that its writer gave them.
        self.symbols: list[list[str]] = [index["symbol"].to_pylist() for index in self._indexes]
        self._file = lru_cache(_OPEN_FILES)(
            lambda folder, file: open_batches(folders[folder] / f"rows-{file}.arrow")
        )
        # For each symbol, the folders that hold it and its row in the index of each.
        self._places: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self.spans: dict[str, tuple[int, int]] = {}
        for folder, (index, symbols) in enumerate(zip(self._indexes, self.symbols, strict=True)):
            firsts, lasts = (index[name].to_pylist() for name in ("first", "last"))
            for row, (name, first, last) in enumerate(zip(symbols, firsts, lasts, strict=True)):
                self._places[name].append((folder, row))
                known = self.spans.get(name, (first, last))
                self.spans[name] = (min(first, known[0]), max(last, known[1]))

    def read(self, symbol: str) -> Runs:
        """Each source's rows keep their order."""
        parts = []
        for _, group in groupby(self._pieces(symbol), key=lambda found: found[1][0].schema):
            folders, pieces = zip(*group, strict=True)
            batches = list(chain.from_iterable(pieces))
            runs = pa.concat_batches(batches) if len(batches) > 1 else batches[0]
            first = np.repeat(self._first_source[list(folders)], [sum(map(len, own)) for own in pieces])
            source = self._sources[first + runs["source"].to_numpy()]
            parts.append(decode(runs.set_column(0, "source", pa.array(source))))
        if len(parts) == 1:
            return parts[0]
        source, length = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("source", "length")
        )
        return Runs(join([part.rows for part in parts]), source, length)

    def _pieces(self, symbol: str) -> Iterator[tuple[int, list[pa.RecordBatch]]]:
        """The symbol's pieces in each file, with the file's folder."""
        for folder, row in self._places[symbol]:
            files, batches = (
                self._indexes[folder][name][row].values.to_pylist() for name in ("file", "batch")
            )
            for file, group in groupby(zip(files, batches, strict=True), key=lambda piece: piece[0]):
                reader = self._file(folder, file)
                yield folder, [reader.get_batch(batch) for _, batch in group]
