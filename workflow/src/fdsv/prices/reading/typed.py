"""Tables whose columns have names and types already: Parquet files and DataFrames."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fdsv.errors import FdsvError
from fdsv.prices.reading.names import role_of
from fdsv.prices.reading.table import MAX_COLUMNS, SAMPLE_ROWS, Chunk
from fdsv.prices.reading.time_columns import TIME_ROLES

_CHUNK_ROWS = 500_000


class ParquetTable:
    def __init__(self, source: Path | IO[bytes]) -> None:
        self._open = partial(pq.ParquetFile, source, buffer_size=2**22, pre_buffer=False)
        self._file = self._open()
        schema = self._file.schema_arrow
        _check_shape(self._file.metadata.num_rows, len(schema))
        self.header = [schema.names]
        self.notes: list[str] = []
        # Reading a sample would unpack a page of every column, so a value of each type stands in for one.
        examples = [_example(field.type, role_of(field.name) in (None, *TIME_ROLES)) for field in schema]
        wanted = [field.name for field, text in zip(schema, examples, strict=True) if text is None]
        if wanted:
            first = next(self._file.iter_batches(SAMPLE_ROWS, columns=wanted, use_threads=False))
        columns = [
            _texts(first.column(first.schema.names.index(field.name))) if text is None else [text]
            for field, text in zip(schema, examples, strict=True)
        ]
        height = max(map(len, columns))
        self.sample = [[column[row % len(column)] for column in columns] for row in range(height)]

    def chunks(self, types: dict[int, pa.DataType], decimal: str = ".") -> Iterator[Chunk]:
        names, done = {number: self.header[0][number] for number in types}, 0
        # Labels are stored by dictionary already, and keeping them so saves spelling out each row's.
        labels = [name for number, name in names.items() if pa.types.is_dictionary(types[number])]
        file = self._open(metadata=self._file.metadata, read_dictionary=labels) if labels else self._file
        for batch in file.iter_batches(_CHUNK_ROWS, columns=list(names.values()), use_threads=False):
            columns = {number: batch.column(batch.schema.names.index(name)) for number, name in names.items()}
            yield Chunk(columns, partial(_place, done))
            done += len(batch)


class FrameTable:
    def __init__(self, frame: pd.DataFrame) -> None:
        _check_shape(*frame.shape)
        self.notes: list[str] = []
        index = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        index = [level for level in index if not isinstance(level, pd.RangeIndex)]
        self._columns = [*index, *(frame.iloc[:, number] for number in range(frame.shape[1]))]
        levels = [
            [str(name) for name in frame.columns.get_level_values(n)] for n in range(frame.columns.nlevels)
        ]
        main, *others = sorted(levels, key=lambda names: -sum(role_of(name) is not None for name in names))
        self.header = [[str(level.name or "") for level in index] + main]
        self.header += [["symbol"] * len(index) + names for names in others]
        texts = [_texts(_array(pd.Series(column.array[:SAMPLE_ROWS]))) for column in self._columns]
        self.sample = [list(row) for row in zip(*texts, strict=True)]

    def chunks(self, types: dict[int, pa.DataType], decimal: str = ".") -> Iterator[Chunk]:
        for start in range(0, len(self._columns[0]), _CHUNK_ROWS):
            parts = {number: self._columns[number].array[start : start + _CHUNK_ROWS] for number in types}
            yield Chunk({n: _array(pd.Series(part)) for n, part in parts.items()}, partial(_place, start))


def _check_shape(rows: int, columns: int) -> None:
    if not rows or not columns:
        raise FdsvError("It has no rows.")
    if columns > MAX_COLUMNS:
        raise FdsvError(f"It has {columns} columns, and the limit is {MAX_COLUMNS}. Give a row for each bar.")


def _place(done: int, row: int) -> str:
    return f"Row {done + row + 1}"


def _array(series: pd.Series) -> pa.Array:
    try:
        array = pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        array = pa.array(series.astype("str"), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _example(kind: pa.DataType, timely: bool = True) -> str | None:
    if pa.types.is_timestamp(kind):
        return "2000-01-03 10:00:00" + ("Z" if kind.tz else "")
    return None if timely or not (pa.types.is_floating(kind) or pa.types.is_integer(kind)) else "1.5"


def _texts(column: pa.Array) -> list[str]:
    if pa.types.is_timestamp(column.type):
        return [_example(column.type) or ""] * len(column)
    if pa.types.is_duration(column.type):
        return ["10:00:00"] * len(column)
    try:
        return [text or "" for text in column.cast(pa.string()).to_pylist()]
    except pa.ArrowException:
        return [""] * len(column)
