"""What every container offers the reader: a header, a sample, and chosen columns in chunks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pyarrow as pa

from fdsv.prices.units import Mask

SAMPLE_ROWS = 60
MAX_COLUMNS = 10_000


class BadCell(Exception):
    """A cell that cannot be read, by its row in the chunk. The reader adds the line number."""

    def __init__(self, row: int | np.intp, problem: str) -> None:
        self.row, self.problem = int(row), problem


@dataclass(frozen=True)
class Chunk:
    columns: dict[int, pa.Array]
    # Where a row is in the file, such as "Line 12".
    place: Callable[[int], str]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def where(self, chosen: Mask) -> "Chunk":
        if chosen.all():
            return self
        rows = np.flatnonzero(chosen)
        columns = {number: column.take(rows) for number, column in self.columns.items()}
        return Chunk(columns, lambda row: self.place(int(rows[row])))


class Table(Protocol):
    # The rows that name the columns, the main one first; none if the table has no header.
    header: list[list[str]]
    sample: list[list[str]]
    notes: list[str]

    def chunks(self, types: dict[int, pa.DataType], decimal: str = ".") -> Iterator[Chunk]:
        """The columns with these numbers. The types are wishes: a column may come as text, or as stored."""


def quoted(text: object) -> str:
    text = str(text)
    return repr(text if len(text) <= 100 else text[:100] + "…")


def is_text(column: pa.Array) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def first_true(marks: pa.Array) -> int:
    return int(np.argmax(marks.fill_null(True).to_numpy(zero_copy_only=False)))
