"""Tables whose columns have names and types already: Parquet files, Arrow batches and DataFrames."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fdsv.prices.reading.column_names import TIME_ROLES, part_of, role_of
from fdsv.prices.reading.polars_decoding import decoded_numbers
from fdsv.prices.reading.prefetching import announce
from fdsv.prices.reading.table import SAMPLE_ROWS, Chunk, NoRows, Table, check_width, too_large

_CHUNK_ROWS = 2**20


class ParquetTable(Table):
    """`source` is a file or its content. With `use_polars`, Polars may decode the content's numbers."""

    def __init__(
        self, source: pa.NativeFile | IO[bytes] | pa.Buffer, limit: int, use_polars: bool = False
    ) -> None:
        super().__init__()
        self._content = source if use_polars and isinstance(source, pa.Buffer) else None
        self._on_disk = source if isinstance(source, pa.OSFile) else None
        # A buffer keeps a huge column out of memory, but would only copy what is there already.
        source, buffer_size = (
            (pa.BufferReader(source), 0) if isinstance(source, pa.Buffer) else (source, 2**22)
        )
        self._open = partial(pq.ParquetFile, source, buffer_size=buffer_size, pre_buffer=False)
        self._file = self._open()
        self._schema = schema = self._file.schema_arrow
        _check_shape(self._file.metadata.num_rows, len(schema))
        # A run of equal values takes a few bytes, however long it is. Each row unpacks to a time and a price.
        if 16 * self._file.metadata.num_rows > limit:
            raise too_large(limit)
        self.header = [schema.names]
        stated = (schema.metadata or {}).get(b"fdsv.bar_minutes", b"")
        self.bar_minutes = int(stated) if stated.isdigit() else 0
        # Reading a sample would unpack a page of every column. Where the names leave no doubt, a value of
        # each type stands in for one.
        roles = [role_of(name) for name in schema.names]
        closes = [name for name, role in zip(schema.names, roles, strict=True) if role in ("close", "price")]
        tidy = (len(closes) == 1 and len(closes[0]) > 4) or (not closes and {"low", "high"} <= set(roles))
        tidy = tidy and sum(role in TIME_ROLES for role in roles) < 2 and not any(map(part_of, schema.names))
        examples = [
            _example(field.type, role in (None, *TIME_ROLES)) if tidy else None
            for field, role in zip(schema, roles, strict=True)
        ]
        wanted = [field.name for field, text in zip(schema, examples, strict=True) if text is None]
        if wanted:
            first = next(self._file.iter_batches(SAMPLE_ROWS, columns=wanted, use_threads=False))
        columns = [
            _texts(first.column(first.schema.names.index(field.name))) if text is None else [text]
            for field, text in zip(schema, examples, strict=True)
        ]
        height = max(map(len, columns))
        self.sample = [[column[row % len(column)] for column in columns] for row in range(height)]

    def chunks(self, types: dict[int, pa.DataType], decimal: str | None = None) -> Iterator[Chunk]:
        names, done = {number: self.header[0][number] for number in types}, 0
        # Labels are stored by dictionary already, and keeping them so saves spelling out each row's.
        labels = [name for number, name in names.items() if pa.types.is_dictionary(types[number])]
        file = self._open(metadata=self._file.metadata, read_dictionary=labels) if labels else self._file
        decoded = self._decoded_by_polars([number for number in names if names[number] not in labels])
        rest = [name for name in names.values() if name not in decoded]
        for batch in _batches(file, rest) if rest else [pa.record_batch(decoded)]:
            columns = {
                number: decoded[name].slice(done, len(batch))
                if name in decoded
                else _usual(batch.column(batch.schema.names.index(name)))
                for number, name in names.items()
            }
            yield Chunk(columns, partial(_place, done))
            done += len(batch)
            if self._on_disk:
                announce(self._on_disk, done / file.metadata.num_rows)

    def _decoded_by_polars(self, numbers: list[int]) -> dict[str, pa.Array]:
        rows = self._file.metadata.num_rows
        if self._content is None or rows > _CHUNK_ROWS:
            return {}
        return decoded_numbers(self._content, [self._schema.field(n) for n in sorted(numbers)], rows)


def _batches(file: pq.ParquetFile, columns: list[str]) -> Iterable[pa.RecordBatch]:
    # pyarrow makes room for as many rows as it is asked for, and copies them if they turn out fewer.
    rows = min(file.metadata.num_rows, _CHUNK_ROWS)
    if file.num_row_groups == 1 and rows < _CHUNK_ROWS:
        return list(file.read_row_group(0, columns, use_threads=False).to_batches())
    return iter(file.iter_batches(rows, columns=columns, use_threads=False))


class ArrowTable(Table):
    """Record batches with the same columns. `batches` starts from the first one each time it is called."""

    def __init__(
        self, batches: Callable[[], Iterable[pa.RecordBatch | pa.Table]], named: bool = True
    ) -> None:
        super().__init__()
        self._batches = batches
        first = next((batch for batch in batches() if len(batch)), None)
        if first is None:
            raise NoRows
        _check_shape(len(first), first.num_columns)
        self.header = [first.schema.names] if named else []
        texts = [_texts(_usual(column[:SAMPLE_ROWS])) for column in first.columns]
        self.sample = [list(row) for row in zip(*texts, strict=True)]

    def chunks(self, types: dict[int, pa.DataType], decimal: str | None = None) -> Iterator[Chunk]:
        done = 0
        for batch in self._batches():
            for start in range(0, len(batch), _CHUNK_ROWS):
                part = batch.slice(start, _CHUNK_ROWS)
                yield Chunk({number: _usual(part.column(number)) for number in types}, partial(_place, done))
                done += len(part)


class FrameTable(Table):
    def __init__(self, frame: pd.DataFrame) -> None:
        super().__init__()
        _check_shape(*frame.shape)
        index = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        index = [level for level in index if not isinstance(level, pd.RangeIndex)]
        self._columns = [*index, *(frame.iloc[:, number] for number in range(frame.shape[1]))]
        levels = [
            [str(name) for name in frame.columns.get_level_values(n)] for n in range(frame.columns.nlevels)
        ]
        main, *others = sorted(levels, key=lambda names: -sum(role_of(name) is not None for name in names))
        self.header = [[str(level.name or "") for level in index] + main]
        self.header += [["symbol"] * len(index) + names for names in others]
        texts = [_texts(arrow_array(pd.Series(column.array[:SAMPLE_ROWS]))) for column in self._columns]
        self.sample = [list(row) for row in zip(*texts, strict=True)]

    def chunks(self, types: dict[int, pa.DataType], decimal: str | None = None) -> Iterator[Chunk]:
        for start in range(0, len(self._columns[0]), _CHUNK_ROWS):
            parts = {number: self._columns[number].array[start : start + _CHUNK_ROWS] for number in types}
            yield Chunk(
                {n: arrow_array(pd.Series(part)) for n, part in parts.items()}, partial(_place, start)
            )


def _check_shape(rows: int, columns: int) -> None:
    if not rows or not columns:
        raise NoRows
    check_width(columns)


def _place(done: int, row: int) -> str:
    return f"Row {done + row + 1}"


def arrow_array(series: pd.Series) -> pa.Array:
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    try:
        array = pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        array = pa.array(series.astype("str"), from_pandas=True)
    return _usual(array)


def _usual(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """One array, in a type that pyarrow's functions all take."""
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if pa.types.is_dictionary(column.type) and pa.types.is_string_view(column.type.value_type):
        return pa.DictionaryArray.from_arrays(column.indices, column.dictionary.cast(pa.string()))
    if pa.types.is_string_view(column.type):
        return column.cast(pa.large_string())
    return column


def _example(kind: pa.DataType, timely: bool = True) -> str | None:
    if pa.types.is_timestamp(kind):
        return "2000-01-03 10:00:00" + ("Z" if kind.tz else "")
    return None if timely or not (pa.types.is_floating(kind) or pa.types.is_integer(kind)) else "1.5"


def _texts(column: pa.Array) -> list[str]:
    if pa.types.is_timestamp(column.type):
        stored = column.view(pa.int64()).fill_null(0).to_numpy().view(f"M8[{column.type.unit}]")
        times, valid = np.datetime_as_string(stored, "s"), np.asarray(column.is_valid())
        zone = "Z" if column.type.tz else ""
        return [
            f"{time.replace('T', ' ')}{zone}" * filled
            for time, filled in zip(times.tolist(), valid.tolist(), strict=True)
        ]
    if pa.types.is_duration(column.type):
        return ["10:00:00"] * len(column)
    try:
        return [text or "" for text in column.cast(pa.string()).to_pylist()]
    except pa.ArrowException:
        return [""] * len(column)
