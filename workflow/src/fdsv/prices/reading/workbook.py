"""The sheets of an xlsx workbook, written out as text so that they are read like any CSV file."""

import csv
import io
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

import openpyxl

from fdsv.errors import FdsvError
from fdsv.prices.reading.table import MAX_COLUMNS
from fdsv.prices.reading.text import TextTable


def sheets(stream: IO[bytes], cleanup: ExitStack) -> list[tuple[str, Callable[[], IO[bytes]]]]:
    """The title of each sheet that holds a table, and how to open its text."""
    folder = Path(cleanup.enter_context(TemporaryDirectory()))
    found: list[tuple[str, Callable[[], IO[bytes]]]] = []
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            for number, sheet in enumerate(book.worksheets):
                # Some writers state a size of one cell for any sheet.
                sheet.reset_dimensions()
                path, width = folder / str(number), 0
                with path.open("w", encoding="utf-8", newline="") as file:
                    writer = csv.writer(file, delimiter="\t")
                    for row in sheet.iter_rows(values_only=True):
                        cells = [*map(_text, row[: MAX_COLUMNS + 1])]
                        width = max(width, len(cells))
                        writer.writerow(cells + [""] * (width - len(cells)) if any(cells) else [])
                found.append((sheet.title, partial(io.FileIO, path)))
    except Exception as error:  # openpyxl lets any exception through for a damaged workbook
        raise FdsvError(f"The workbook is damaged ({error}). Save it again, or as CSV.") from None
    if not found:
        raise FdsvError("The workbook has no sheet.")
    return [sheet for sheet in found if _holds_table(sheet[1])] or found[:1]


def _holds_table(opener: Callable[[], IO[bytes]]) -> bool:
    try:
        return len(TextTable(opener).sample) > 1
    except FdsvError:
        return False


def _text(value: object) -> str:
    return "" if value is None else " ".join(str(value).splitlines())
