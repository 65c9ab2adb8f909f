"""A table's cells as times, labels and numbers: the part of reading that intraday and daily files share."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fdsv.errors import FdsvError
from fdsv.prices.reading.layout import Layout
from fdsv.prices.reading.naming import date_from
from fdsv.prices.reading.numbers import decimal_mark, parse_numbers
from fdsv.prices.reading.table import BadCell, Chunk, Table, is_text
from fdsv.prices.reading.times import TimeParser, iso_type
from fdsv.prices.settings import PriceSettings
from fdsv.prices.units import Floats, Ints, Mask

_LABEL = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class Labels:
    """A column of text: its distinct values, and each row's position among them."""

    texts: list[str]
    codes: Ints

    def joined(self, other: "Labels", mark: str, always: bool = False) -> "Labels":
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * len(other.texts) + other.codes)
        parts = (
            (self.texts[pair // len(other.texts)], other.texts[pair % len(other.texts)])
            for pair in pairs.tolist()
        )
        return Labels([f"{left}{mark}{right}" if right or always else left for left, right in parts], codes)

    def where(self, marks: Sequence[bool]) -> Mask:
        return np.array(marks, bool)[self.codes]


@dataclass(frozen=True)
class Cells:
    time: Ints
    labels: dict[str, Labels]
    numbers: dict[int, Floats]
    chunk: Chunk

    def refuse(self, marks: Mask, problem: str) -> None:
        if marks.any():
            raise FdsvError(f"{self.chunk.place(int(marks.argmax()))}: {problem}.")


class CellReader:
    def __init__(self, table: Table, name: PurePath, layout: Layout, settings: PriceSettings) -> None:
        self._table, self._layout, self._settings = table, layout, settings
        self._date = date_from(name) if layout.day is None else None
        if layout.day is None and (layout.clock is None or self._date is None):
            raise layout.lacks("timestamp" if layout.clock is None else "date")
        self._times = [number for number in (layout.day, layout.clock) if number is not None]
        self.parser = TimeParser(settings.date_order, self._all_dates)

    def _all_dates(self) -> Iterator[pa.Array]:
        return (chunk.columns[self._times[0]] for chunk in self._table.chunks({self._times[0]: pa.string()}))

    def read(self, labels: Sequence[str], prices: Sequence[int], others: Sequence[int]) -> Iterator[Cells]:
        """The times, those of `labels` that the table has, and the numeric columns."""
        sample = self._table.sample
        decimal = decimal_mark(
            (row[number] for row in sample for number in prices),
            self._settings.decimal,
            (row[number] for row in sample for number in others),
        )
        texts = {role: self._layout.labels[role] for role in labels if role in self._layout.labels}
        types = dict.fromkeys(texts.values(), _LABEL) | dict.fromkeys([*prices, *others], pa.float64())
        types |= {number: iso_type(sample[0][number]) for number in self._times}
        for chunk in self._table.chunks(types, decimal or "."):
            try:
                chunk = self._without_empty_rows(chunk, prices)
                if not len(chunk):
                    continue
                day = self._date if self._layout.day is None else chunk.columns[self._layout.day]
                clock = None if self._layout.clock is None else chunk.columns[self._layout.clock]
                time = self.parser.parse(day, clock)
                numbers = {n: parse_numbers(chunk.columns[n], decimal) for n in [*prices, *others]}
            except BadCell as bad:
                raise FdsvError(f"{chunk.place(bad.row)}: {bad.problem}.") from None
            yield Cells(time, {role: _labels(chunk.columns[n]) for role, n in texts.items()}, numbers, chunk)

    def _without_empty_rows(self, chunk: Chunk, prices: Sequence[int]) -> Chunk:
        timeless = [
            _blank(column) for n in self._times if (column := chunk.columns[n]).null_count or is_text(column)
        ]
        if not any(marks.any() for marks in timeless):
            return chunk
        marks = np.any(timeless, axis=0)
        priced = marks & ~np.all([_blank(chunk.columns[number]) for number in prices], axis=0)
        if priced.any():
            raise BadCell(priced.argmax(), "it has a price but no time. Mend or remove the row")
        return chunk.where(~marks)

    def notes(self) -> list[str]:
        order = [f"Its dates were read as {self.parser.order}."] if self.parser.order_inferred else []
        return [*self._table.notes, *self._layout.notes, *order]


def _blank(column: pa.Array) -> Mask:
    marks = (
        pc.equal(pc.utf8_trim_whitespace(column), "").fill_null(True) if is_text(column) else column.is_null()
    )
    return np.asarray(marks)


def _labels(column: pa.Array) -> Labels:
    if column.null_count or not pa.types.is_dictionary(column.type):
        column = column.cast(pa.string()).fill_null("").dictionary_encode()
    texts = pc.utf8_trim(column.dictionary.cast(pa.string()), " \t\xa0\ufeff\0").to_pylist()
    texts = [text if text.isascii() else unicodedata.normalize("NFC", text) for text in texts]
    codes = column.indices.to_numpy()
    # A stored dictionary may list values that no row has.
    used = np.bincount(codes, minlength=len(texts)) > 0 if len(texts) > 1 else np.ones(1, bool)
    if used.all():
        return Labels(texts, codes)
    return Labels(
        [text for text, kept in zip(texts, used, strict=True) if kept], (np.cumsum(used) - 1)[codes]
    )
