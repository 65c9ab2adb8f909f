"""Finding the table in the first lines of a text: its encoding, separator, header and first row."""

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass

from fdsv.errors import FdsvError
from fdsv.prices.reading.names import role_of
from fdsv.prices.reading.numbers import looks_like_number
from fdsv.prices.reading.spelling import kind_of
from fdsv.prices.reading.table import MAX_COLUMNS, SAMPLE_ROWS, quoted

MAX_TITLE_LINES = 200
_SEPARATORS = "\t;|, "
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Shape:
    separator: str
    # Lines before the first row of data.
    skip: int
    header: list[list[str]]
    sample: list[list[str]]


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, with or without its mark. In any other encoding, digits and separators are ASCII."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 0.6 * len(zeros) < zeros.count(0) == start.count(0):
            return encoding
    return None


def decode(line: bytes) -> str:
    try:
        text = line.decode()
    except UnicodeDecodeError:
        text = line.decode("cp1252", "replace")
    return text.replace("\ufeff", "")


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    try:
        line = line.strip() if separator == " " else line
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def find_shape(lines: list[str]) -> Shape:
    # Few files have a long title, so most are settled by their first lines.
    for part in (lines[:SAMPLE_ROWS], lines):
        for separator in _SEPARATORS:
            rows = [split(line, separator) if separator in line else [line.strip()] for line in part]
            if max(map(len, rows), default=0) > MAX_COLUMNS:
                raise FdsvError(f"It has over {MAX_COLUMNS} columns, the limit. Give a row for each bar.")
            data = [number for number, row in enumerate(rows) if _is_data(row)]
            if data and 2 * len(data) >= sum(map(any, rows[data[0] :])):
                return _shape(separator, rows, data)
    raise FdsvError(_why_no_table(lines))


def _is_data(row: list[str]) -> bool:
    """A time, and a number beside it."""
    if len(row) < 2:
        return False
    time = next((number for number, cell in enumerate(row) if kind_of(cell)), None)
    return time is not None and any(looks_like_number(cell) for cell in [*row[time + 1 :], *row[:time]])


def _shape(separator: str, rows: list[list[str]], data: list[int]) -> Shape:
    width = Counter(len(rows[number]) for number in data).most_common(1)[0][0]
    data = [number for number in data if len(rows[number]) == width]
    above = [
        number
        for number in range(data[len(data) // 2])
        if number not in data and _may_name(rows[number], width)
    ]
    named = {number: sum(role_of(cell) is not None for cell in rows[number]) for number in above}
    # A title may look like data, so a row of known names counts even below the first such row.
    above = [
        number
        for number in above
        if number < data[0] or (named[number] > 1 and data[min(3, len(data) - 1)] > number)
    ]
    early = [number for number in above if number < data[0] and named[number] > 1]
    main = max(early or above, key=lambda number: (named[number], number), default=None)
    start = data[0] if main is None else next(number for number in data if number > main)
    # Damaged rows at the top are data too, and must not pass for a title.
    while start - 1 > (-1 if main is None else main) and _is_damaged(rows[start - 1], main is not None):
        start -= 1
    sample = [rows[number] for number in data if number >= start][:SAMPLE_ROWS]
    if main is None:
        return Shape(separator, start, [], sample)
    others = [
        rows[n] for n in range(max(main - 1, 0), start) if n != main and len(rows[n]) == len(rows[main])
    ]
    return Shape(
        separator, start, [_aligned(row, sample) for row in [rows[main], *filter(any, others)]], sample
    )


def _may_name(row: list[str], width: int) -> bool:
    words = sum(bool(cell) and not looks_like_number(cell) and not kind_of(cell) for cell in row)
    return len(row) >= width - 1 and words >= min(2, width - 1) and not _is_damaged(row, False)


def _is_damaged(row: list[str], below_header: bool) -> bool:
    if not any(row) or "symbol" in (role_of(row[0]), role_of(row[-1])):
        return False
    numbers = sum(looks_like_number(cell) for cell in row)
    return bool(kind_of(row[0])) or numbers > 1 or (below_header and bool(numbers or re.match(r"\d", row[0])))


def _aligned(names: list[str], sample: list[list[str]]) -> list[str]:
    width = len(sample[0])
    if len(names) == width - 1 and any(row[-1] for row in sample):
        # R leaves the column of row names without a heading.
        return ["", *names]
    return [*names, *[""] * width][:width]


def _why_no_table(lines: list[str]) -> str:
    filled = [(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()]
    if not filled:
        return "It is empty. Download or export it again."
    if any("\0" in line for _, line in filled):
        return "It is neither text nor Parquet, xlsx, zip or gzip. Save it as one of those."
    number, line = next((entry for entry in filled if re.search(r"\w", entry[1])), filled[0])
    if sum(role_of(cell) is not None for cell in re.split(f"[{_SEPARATORS}]", line)) < 2 or len(line) > 300:
        return f"Line {number} is {quoted(line)}, and no times and prices follow. Is it an error message?"
    if filled[-1][0] == number:
        return f"Line {number} is a header, but no rows follow it."
    number, line = next(entry for entry in filled if entry[0] > number)
    return f"Line {number} is {quoted(line)}, which is not a time such as 2024-01-31 09:30 with a price."
