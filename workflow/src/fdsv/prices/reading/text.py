"""Delimited text, read in blocks. pyarrow parses each block; one that it refuses is taken line by line."""

import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from fdsv.errors import FdsvError
from fdsv.prices.reading.sniffing import MAX_TITLE_LINES, decode, find_shape, split, wide_encoding
from fdsv.prices.reading.table import SAMPLE_ROWS, Chunk, quoted

BLOCK_BYTES = 8 * 2**20
MAX_LINE_BYTES = 2**20
# Comments, the trailer of a Daily TAQ file, a download's credit line, and the end mark of DOS.
_REMARK = re.compile(rb'"?(#[^,;|:\t]*$|# |END\|\d{8}\||Downloaded from |```|\x1a)')
_DATA = re.compile(rb'[^"]*\d[:,;|\t]\d')


class TextTable:
    def __init__(self, opener: Callable[[], IO[bytes]]) -> None:
        self._opener = opener
        with opener() as stream:
            self._encoding = wide_encoding(stream.read(400))
        head: list[bytes] = []
        for block in self._blocks(2**15):
            head += block.splitlines(keepends=True)
            if len(head) >= MAX_TITLE_LINES + SAMPLE_ROWS:
                break
        shape = find_shape([decode(line).rstrip("\r\n") for line in head[: MAX_TITLE_LINES + SAMPLE_ROWS]])
        self.header, self.sample, self._separator = shape.header, shape.sample, shape.separator
        self._skip_bytes = sum(map(len, head[: shape.skip])) or 3 * head[0].startswith(b"\xef\xbb\xbf")
        self._skip_lines = shape.skip
        legacy = "\ufffd" in b"".join(head).decode(errors="replace")
        self.notes = ["It is not UTF-8, so its text was read as Windows-1252."] if legacy else []
        self._titles = {decode(line).strip() for line in head[: shape.skip]}

    def _blocks(self, size: int, skip: int = 0) -> Iterator[bytes]:
        """Whole lines, with wide encodings turned into UTF-8."""
        with self._opener() as stream:
            text = io.TextIOWrapper(stream, self._encoding, newline="") if self._encoding else None
            rest = b""
            while fresh := text.read(size).encode() if text else stream.read(size):
                if skip:
                    fresh, skip = fresh[skip:], max(skip - len(fresh), 0)
                # A final \r may be half of \r\n.
                end = (fresh.rfind(b"\n") + 1) or (fresh.rfind(b"\r", 0, -1) + 1)
                if end:
                    yield b"".join((rest, memoryview(fresh)[:end]))
                rest = fresh[end:] if end else rest + fresh
                if len(rest) > MAX_LINE_BYTES:
                    raise FdsvError(
                        f"The line that starts {quoted(decode(rest[:30]))} is over {MAX_LINE_BYTES >> 20} MB "
                        "long, the limit. Give a row for each bar."
                    )
            if rest:
                yield rest

    def chunks(self, types: dict[int, pa.DataType], decimal: str = ".") -> Iterator[Chunk]:
        previous = b""
        for number, block in enumerate(self._blocks(BLOCK_BYTES, self._skip_bytes)):
            line = partial(self._line, number)
            last = block.rfind(b"\n", 0, -1) + 1
            if _REMARK.match(block, last):
                block = block[:last]
            if not block or block.isspace():
                continue
            if not block.endswith((b"\n", b"\r")):
                self._check_last_line(previous, block, types, line)
            columns = self._parse(block, types, decimal)
            as_text = columns is None
            columns = columns or self._parse(block, dict.fromkeys(types, pa.string()), decimal)
            chunk = (
                Chunk(columns, partial(_place, line, block)) if columns else self._by_line(block, types, line)
            )
            yield self._without_headers(chunk) if as_text or pa.float64() not in types.values() else chunk
            previous = block[-4096:]

    def _parse(self, block: bytes, types: dict[int, pa.DataType], decimal: str) -> dict[int, pa.Array] | None:
        # pyarrow lets an unclosed quote swallow the lines after it.
        has_quotes = b'"' in block
        if self._separator == " " or (has_quotes and (block.count(b'"') % 2 or b' "' in block[:2000])):
            return None
        names = [str(number) for number in range(len(self.sample[0]))]
        wanted = {str(number): kind for number, kind in types.items()}
        try:
            table = csv.read_csv(
                pa.BufferReader(block),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
                csv.ParseOptions(delimiter=self._separator, quote_char='"' if has_quotes else False),
                csv.ConvertOptions(column_types=wanted, include_columns=list(wanted), decimal_point=decimal),
            )
        except pa.ArrowInvalid:
            return None
        if not len(table) or (has_quotes and len(table) != sum(map(bool, block.splitlines()))):
            return None
        return {int(name): _single(table[name]) for name in wanted}

    def _by_line(self, block: bytes, types: dict[int, pa.DataType], line: Callable[[int], str]) -> Chunk:
        width, needed = len(self.sample[0]), max(types) + 1
        rows, numbers, short = [], [], []
        for number, text in _records(block):
            cells = split(text, self._separator)
            if not any(cells) or text.strip() in self._titles:
                continue
            if len(cells) < width:
                short.append((number, text, len(cells)))
            if any(cells[width:]) or len(cells) < needed:
                raise _ragged(line(number), text, len(cells), width)
            rows.append([cells[column] for column in types])
            numbers.append(number)
        # Some writers leave off empty cells at the end of any row. One short row alone was cut.
        if len(short) == 1 and short[0][0] == numbers[-1]:
            raise _ragged(line(short[0][0]), *short[0][1:], width)
        columns = {column: pa.array([row[i] for row in rows], pa.string()) for i, column in enumerate(types)}
        return Chunk(columns, lambda row: line(numbers[row]))

    def _without_headers(self, chunk: Chunk) -> Chunk:
        """Files that were joined end to end repeat their header."""
        for names in self.header:
            repeated = np.ones(len(chunk), bool)
            for number, column in chunk.columns.items():
                cells = pc.utf8_trim(column.cast(pa.string()), " \ufeff")
                repeated &= pc.equal(cells, names[number]).fill_null(False).to_numpy(zero_copy_only=False)
            chunk = chunk.where(~repeated)
        return chunk

    def _check_last_line(
        self, previous: bytes, last: bytes, types: dict[int, pa.DataType], line: Callable[[int], str]
    ) -> None:
        """A file that stops inside its last number has all its cells, but that number has lost digits."""
        before = split(decode((previous.splitlines() or [b""])[-1]), self._separator)
        cells = split(decode(last), self._separator)
        if types.get(len(cells) - 1) != pa.float64() or len(before) != len(cells):
            return
        whole = re.fullmatch(r"(\d+)[.,]\d+", before[-1])
        if whole and re.fullmatch(r"\d*", cells[-1]) and float(cells[-1] or 0) < float(whole[1]) / 2 - 1:
            raise FdsvError(
                f"{line(0)} is cut off: {quoted(decode(last))}. Download or export the file again."
            )

    def _line(self, block: int, line: int) -> str:
        """Lines are counted only when one has to be named."""
        before = islice(self._blocks(BLOCK_BYTES, self._skip_bytes), block)
        return f"Line {self._skip_lines + sum(len(part.splitlines()) for part in before) + line + 1}"


def _records(block: bytes) -> Iterator[tuple[int, str]]:
    """Each line but remarks, by its number. A quoted cell may run over lines of text, never of data."""
    lines, number = block.splitlines(), 0
    while number < len(lines):
        end = number + 1
        if lines[number].count(b'"') % 2:
            closing = next(
                (n for n in range(end, min(end + 20, len(lines))) if lines[n].count(b'"') % 2), number
            )
            if not any(_DATA.match(line) for line in lines[end : closing + 1]):
                end = closing + 1
        if not _REMARK.match(lines[number]):
            yield number, decode(b" ".join(lines[number:end]))
        number = end


def _single(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _place(line: Callable[[int], str], block: bytes, row: int) -> str:
    return line([number for number, text in enumerate(block.splitlines()) if text][row])


def _ragged(line: str, text: str, cells: int, width: int) -> FdsvError:
    cause = "The file is cut off, or this is no data" if cells < width else "A separator stands in a value"
    return FdsvError(
        f"{line} has {cells} of {width} cells: {quoted(text)}. {cause}; mend or remove the line."
    )
