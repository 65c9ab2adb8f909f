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
from fdsv.prices.reading.encoding import CODE_PAGES, code_page, decode, decode_as, is_utf8, wide_encoding
from fdsv.prices.reading.sniffing import MAX_TITLE_LINES, find_shape, is_footer, split
from fdsv.prices.reading.table import SAMPLE_ROWS, Chunk, Table, quoted

BLOCK_BYTES = 16 * 2**20
MAX_LINE_BYTES = 2**20
MAX_FOOTER_LINES = 30
# Comments, the trailer of a Daily TAQ file, a download's credit line, and the end mark of DOS.
_REMARK = re.compile(rb'"?(#[^,;|:\t]*$|# |END\|\d{8}\||Downloaded from |```|\x1a)')
_LINE_END = re.compile(rb"\r\n?|\n")
_DATA = re.compile(rb'[^"]*\d[:,;|\t]\d')
# A spreadsheet that was given the wrong separator saves each line as one quoted cell.
_QUOTED_LINE = re.compile(rb'(?m)^"((?:[^"\r\n]|"")*)"[,;]*(?=\r?$)')


class TextTable(Table):
    def __init__(self, opener: Callable[[], IO[bytes]]) -> None:
        super().__init__()
        self._opener, self._page, self._unquote = opener, "", False
        with opener() as stream:
            self._encoding = wide_encoding(stream.read(400))
        head = self._head()
        if _are_quoted(head):
            self._unquote = True
            self.notes.append("Its lines are in quotes, which were removed.")
            head = self._head()
        shape = find_shape(re.split(r"\r\n?|\n", decode(b"".join(head)))[: len(head)])
        self.header, self.sample, self._separator = shape.header, shape.sample, shape.separator
        # The first row may begin a line earlier, with a quoted cell that has a line break.
        broken = shape.skip and all(line.count(b'"') % 2 for line in head[shape.skip - 1 : shape.skip + 1])
        self._skip_lines = shape.skip - broken
        self._titles = {decode(line).strip() for line in head[: self._skip_lines]}
        self.trailers = {} if self._separator == "|" else None

    def _head(self) -> list[bytes]:
        lines: list[bytes] = []
        for block in self._blocks(2**15):
            lines += block.splitlines(keepends=True)
            if len(lines) >= MAX_TITLE_LINES + SAMPLE_ROWS:
                break
        return lines[: MAX_TITLE_LINES + SAMPLE_ROWS]

    def _blocks(self, size: int, skip: int = 0) -> Iterator[bytes]:
        """Whole lines in UTF-8, after the first `skip` lines."""
        for block in self._raw_blocks(size):
            start = 3 * block.startswith(b"\xef\xbb\xbf")
            while skip and start < len(block):
                line_end = _LINE_END.search(block, start)
                start, skip = line_end.end() if line_end else len(block), skip - 1
            if block := block[start:]:
                block = block if block.isascii() else self._in_utf8(block)
                yield _QUOTED_LINE.sub(rb"\1", block).replace(b'""', b'"') if self._unquote else block

    def _in_utf8(self, block: bytes) -> bytes:
        if not self._page:
            if is_utf8(block):
                return block
            self._page = code_page(block)
            self.notes.append(f"It is not UTF-8, so its text was read as {CODE_PAGES[self._page]}.")
        return decode_as(block, self._page).encode()

    def _raw_blocks(self, size: int) -> Iterator[bytes]:
        with self._opener() as stream:
            text = io.TextIOWrapper(stream, self._encoding, newline="") if self._encoding else None
            rest = b""
            while fresh := text.read(size).encode() if text else stream.read(size):
                # A final \r may be half of \r\n.
                end = (fresh.rfind(b"\n") + 1) or (fresh.rfind(b"\r", 0, -1) + 1)
                if end == len(fresh) and not rest:
                    # A file that fits one block is spared a copy.
                    yield fresh
                elif end:
                    yield b"".join((rest, memoryview(fresh)[:end]))
                rest = fresh[end:] if end else rest + fresh
                if len(rest) > MAX_LINE_BYTES:
                    raise FdsvError(
                        f"The line that starts {quoted(decode(rest[:30]))} is over {MAX_LINE_BYTES >> 20} MB "
                        "long, the limit. Give a row for each bar."
                    )
            if rest:
                yield rest

    def chunks(self, types: dict[int, pa.DataType], decimal: str | None = None) -> Iterator[Chunk]:
        previous, decimal = b"", decimal or "."
        # The first line of what looks like a footer, and a function that names its place.
        footer: tuple[str, Callable[[], str]] | None = None
        for number, whole in enumerate(self._blocks(BLOCK_BYTES, self._skip_lines)):
            line = partial(self._line, number)
            if self.trailers is not None and b"END|" in whole:
                self.trailers[number] = [int(n) for n in re.findall(rb"(?m)^END\|\d{8}\|(\d+)", whole)]
            end, words = self._end_of_data(whole, previous)
            block = whole[:end]
            if block and footer:
                text, place = footer
                raise FdsvError(f"{place()}: {quoted(text)} is no row of data. Mend or remove the line.")
            if words and not footer:
                footer = words, partial(line, len(whole[: whole.rindex(words.encode())].splitlines()))
            if not block:
                continue
            if not block.endswith((b"\n", b"\r")):
                self._check_last_line(previous, block, types, line)
            columns = self._parse(block, types, decimal)
            as_text = columns is None
            columns = columns or self._parse(block, dict.fromkeys(types, pa.string()), decimal)
            if columns:
                chunk = Chunk(columns, partial(_place, line, block), partial(self._written, block))
            else:
                chunk = self._by_line(block, types, line)
            yield self._without_headers(chunk) if as_text or pa.float64() not in types.values() else chunk
            previous = block[-4096:]
        if footer and (note := f"Its footer, {quoted(footer[0])}, was left out.") not in self.notes:
            self.notes.append(note)

    def _end_of_data(self, block: bytes, previous: bytes) -> tuple[int, str]:
        """Where the rows of a block end, and the first line of any footer below them."""
        end, words = len(block), ""
        for _ in range(MAX_FOOTER_LINES):
            start = block.rfind(b"\n", 0, max(end - 1, 0)) + 1
            last = block[start:end]
            if not last or b"\r" in last.rstrip():
                break
            text = decode(last).strip()
            if text and not _REMARK.match(last) and text not in self._titles:
                # A last row that was cut off within its symbol must not pass for a footer.
                above = (previous + block[max(start - 4096, 0) : start]).splitlines() or [b""]
                cells = split(text, self._separator)
                cut = decode(above[-1]).lstrip('"').startswith(cells[0].strip('"') or "\n")
                if cut or text.count('"') % 2 or not is_footer(cells, len(self.sample[0])):
                    break
                words = text if any(cells) else words
            end = start
        return end, words

    def _written(self, block: bytes, column: int) -> list[str]:
        starts = {block.rfind(b"\n", 0, at) + 1 for at in range(0, len(block), len(block) // 24 + 1)}
        lines = (block[start : block.find(b"\n", start)] for start in sorted(starts))
        rows = (split(decode(line[:MAX_LINE_BYTES]), self._separator) for line in lines)
        return [row[column] for row in rows if len(row) == len(self.sample[0])]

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
        before = islice(self._blocks(BLOCK_BYTES, self._skip_lines), block)
        return f"Line {self._skip_lines + sum(len(part.splitlines()) for part in before) + line + 1}"


def _are_quoted(lines: list[bytes]) -> bool:
    rows = [line.rstrip() for line in lines[:SAMPLE_ROWS] if line.strip()]
    inside = [match[1] for row in rows if row[:1] == b'"' and (match := _QUOTED_LINE.fullmatch(row))]
    return 2 * sum(bool(re.search(rb"[,;|\t]|\d \d", text)) for text in inside) > len(rows)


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
