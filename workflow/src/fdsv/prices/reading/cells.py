"""A table's cells as times, labels and numbers: the part of reading that intraday and daily files share."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import PurePath

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fdsv.errors import FdsvError
from fdsv.prices.reading.file_names import date_from
from fdsv.prices.reading.layout import Layout
from fdsv.prices.reading.numbers import decimal_mark, parse_counts, parse_numbers
from fdsv.prices.reading.table import BadCell, Chunk, Table, is_text
from fdsv.prices.reading.time_spellings import offset_of
from fdsv.prices.reading.times import TimeParser, clocks_from_parts, dates_from_parts, iso_type
from fdsv.prices.settings import PriceSettings
from fdsv.prices.units import DAY, HOUR, Floats, Ints, Mask, as_date

_LABEL = pa.dictionary(pa.int32(), pa.string())
_DICTIONARY = pa.schema({"text": pa.string()})
# How R, pandas, SAS and databases write an empty cell.
_NO_TEXT = {"NA", "N/A", "<NA>", "NULL", "null", "None", "NaN", "nan", "\\N", "."}
_BLANKS = pa.array(["", "NaT", "#N/A", "#N/A N/A", *_NO_TEXT])
_MAX_OFFSETS = 100


@dataclass(frozen=True)
class Labels:
    """A column of text: its distinct values, and each row's position among them."""

    texts: list[str]
    codes: Ints

    def combined(self, other: "Labels", combine: Callable[[str, str], str]) -> "Labels":
        width = len(other.texts)
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * width + other.codes)
        texts = [combine(self.texts[pair // width], other.texts[pair % width]) for pair in pairs.tolist()]
        return _distinct(texts, codes)

    def joined(self, other: "Labels", mark: str, always: bool = False) -> "Labels":
        return self.combined(other, lambda left, right: f"{left}{mark}{right}" if right or always else left)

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
        self._date = None
        if layout.day is None and "year" not in layout.parts:
            if layout.clock is None and not layout.parts:
                raise layout.lacks("timestamp")
            self._date = date_from(name, settings.date_order)
            if self._date is None:
                raise layout.lacks("date")
        self._times = [number for number in (layout.day, layout.clock) if number is not None]
        self._times += layout.parts.values()
        # Steps back from an evening to the morning of the same date, and steps on from one to the other.
        self._evening_steps = np.zeros(2, np.int64)
        # A method here would make a cycle, and the file's memory would wait for the garbage collector.
        self.parser = TimeParser(settings.date_order, partial(_texts_in, table, self._times[0]))

    def read(self, labels: Sequence[str], prices: Sequence[int], others: Sequence[int]) -> Iterator[Cells]:
        """The times, those of `labels` that the table has, and the numeric columns."""
        sample = self._table.sample
        decimal = decimal_mark(
            (row[number] for row in sample for number in prices),
            self._settings.decimal,
            (row[number] for row in sample for number in others),
        )
        labels = [*labels, "isin"] if "symbol" in labels else labels
        texts = {role: self._layout.labels[role] for role in labels if role in self._layout.labels}
        types = dict.fromkeys(texts.values(), _LABEL) | dict.fromkeys([*prices, *others], pa.float64())
        types |= {number: iso_type(sample[0][number]) for number in self._times}
        for chunk in self._table.chunks(types, decimal):
            try:
                chunk = self._without_empty_rows(chunk, prices)
                if not len(chunk):
                    continue
                time = self._parse_times(chunk)
                numbers = {n: parse_numbers(chunk.columns[n], decimal) for n in prices}
                numbers |= {n: parse_counts(chunk.columns[n], decimal) for n in others}
                if self._date is not None and not texts:
                    _check_one_day(time)
            except BadCell as bad:
                raise FdsvError(f"{chunk.place(bad.row)}: {bad.problem}.") from None
            self._gather_hints(chunk, time)
            found = {role: _labels(chunk.columns[number], role) for role, number in texts.items()}
            yield Cells(time, _completed(found), numbers, chunk)

    def _parse_times(self, chunk: Chunk) -> Ints:
        layout = self._layout
        parts = {part: parse_numbers(chunk.columns[n], ".") for part, n in layout.parts.items()}
        day = self._date if layout.day is None else chunk.columns[layout.day]
        clock = None if layout.clock is None else chunk.columns[layout.clock]
        return self.parser.parse(
            dates_from_parts(parts) if "year" in parts else day,
            clocks_from_parts(parts) if "hour" in parts else clock,
        )

    def _gather_hints(self, chunk: Chunk, time: Ints) -> None:
        hints = self._table.hints
        if not self.parser.zoned:
            # A few weeks of rows show how the file dates its evenings.
            if self._evening_steps.sum() < 20:
                self._evening_steps += _evening_steps(time[:10_000])
            back, on = self._evening_steps
            hints.evening_first = bool(back > 3 * on)
            return
        number = self._layout.day if self._layout.clock is None else self._layout.clock
        column = chunk.columns[number or 0]
        if pa.types.is_timestamp(column.type) and chunk.written is None:
            if column.type.tz[0] in "+-":
                hints.offsets += [(int(time[0]), offset_of(f"00:00{column.type.tz}") or 0)]
            elif column.type.tz not in ("UTC", "GMT", "Etc/UTC"):
                hints.zone = column.type.tz
            return
        if is_text(column):
            rows = np.arange(0, len(time), len(time) // 24 + 1)
            texts, times = column.take(rows).to_pylist(), time[rows]
        elif (
            pa.types.is_timestamp(column.type)
            and chunk.written
            and offset_of(self._table.sample[0][number or 0]) is not None
        ):
            texts = chunk.written(number or 0)
            times = pa.array(texts, pa.string()).cast(pa.timestamp("ns", "UTC")).view(pa.int64()).to_numpy()
        else:
            return
        pairs = zip(times.tolist(), map(offset_of, texts), strict=True)
        hints.offsets += [(moment, offset) for moment, offset in pairs if offset is not None]
        if len(hints.offsets) > _MAX_OFFSETS:
            del hints.offsets[::2]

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
        dated = [] if self._date is None else [f"Its path gave the date {as_date(self._date)}."]
        return [*self._table.notes, *self._layout.notes, *order, *dated]


def _texts_in(table: Table, number: int) -> Iterator[pa.Array]:
    return (chunk.columns[number] for chunk in table.chunks({number: pa.string()}))


def _check_one_day(time: Ints) -> None:
    """Times of day that start over and cover the same hours again cannot all take the date in the path."""
    steps = np.diff(time)
    back, on = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
    restarts = np.flatnonzero(steps < -HOUR if back < on else steps > HOUR) + 1
    if len(restarts) and min(back, on) < 0.1 * max(back, on):
        before, after = np.split(time, restarts[:1])
        if after.max() > before.min() and before.max() > after.min():
            raise BadCell(
                restarts[0],
                "the times start over, so it holds more than one day or stock. Add a column of dates or "
                "symbols",
            )


def _evening_steps(time: Ints) -> Ints:
    """Count the steps back from an evening to a morning of its date, and the steps on to a later morning."""
    steps = np.diff(time)
    if 2 * np.count_nonzero(steps < 0) > len(steps):
        time, steps = time[::-1], -steps[::-1]
    if np.count_nonzero(steps < 0) > 0.1 * len(steps):
        return np.zeros(2, np.int64)
    long = np.flatnonzero((steps < 0) | (steps > 6 * HOUR))
    before, after = time[long], time[long + 1]
    overnight = (before % DAY >= 17 * HOUR) & (after % DAY < 12 * HOUR)
    same_date = before // DAY == after // DAY
    # In a file of many stocks, a step back to the morning is the start of the next stock's rows.
    starts_late = (
        time[np.searchsorted(np.maximum.accumulate(time // DAY), before // DAY).clip(max=len(time) - 1)] % DAY
        >= 15 * HOUR
    )
    return np.array([np.sum(overnight & same_date & starts_late), np.sum(overnight & ~same_date)])


def _completed(labels: dict[str, Labels]) -> dict[str, Labels]:
    """Use the ISIN where a row has no symbol, and read NA as empty unless it is the stock's own symbol."""
    if isin := labels.pop("isin", None):
        labels["symbol"] = labels["symbol"].combined(isin, lambda symbol, code: symbol or code)
    if "trading_symbol" in labels and "symbol" in labels:
        labels["trading_symbol"] = labels["trading_symbol"].combined(
            labels["symbol"], lambda own, symbol: "" if own in _NO_TEXT and own != symbol else own
        )
    return labels


def _blank(column: pa.Array) -> Mask:
    if not is_text(column):
        return np.asarray(column.is_null(nan_is_null=True))
    return np.asarray(pc.is_in(pc.utf8_trim_whitespace(column).fill_null(""), _BLANKS))


def _distinct(texts: list[str], codes: Ints) -> Labels:
    if len(set(texts)) == len(texts):
        return Labels(texts, codes)
    merged, unique = pd.factorize(np.array(texts, object))
    return Labels(list(unique), merged[codes])


def _labels(column: pa.Array, role: str) -> Labels:
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        column = column.dictionary_encode()
    if column.null_count or not pa.types.is_dictionary(column.type):
        column = column.cast(pa.string()).fill_null("").dictionary_encode()
    stored = pa.record_batch([column.dictionary.cast(pa.string())], _DICTIONARY).serialize().to_pybytes()
    # NA is a ticker, but no condition or suffix.
    texts = _tidied(stored, keep_na=role in ("symbol", "trading_symbol"))
    codes = column.indices.to_numpy()
    # A stored dictionary may list values that no row has.
    used = np.zeros(len(texts), bool)
    used[codes[: 4 * len(texts)]] = True
    if not used.all():
        used[codes] = True
    if used.all():
        return _distinct(texts, codes)
    return _distinct(
        [text for text, kept in zip(texts, used, strict=True) if kept], (np.cumsum(used) - 1)[codes]
    )


@lru_cache(maxsize=8)
def _tidied(dictionary: bytes, keep_na: bool) -> list[str]:
    """A dictionary's texts. It comes as bytes to be remembered, since many files may list the same stocks."""
    column = pa.ipc.read_record_batch(pa.py_buffer(dictionary), _DICTIONARY).column(0)
    texts: list[str] = pc.utf8_trim(column, " \t\xa0\ufeff\0").to_numpy(zero_copy_only=False).tolist()
    if not "".join(texts).isascii():
        texts = [unicodedata.normalize("NFC", text) for text in texts]
    return texts if keep_na else ["" if text in _NO_TEXT else text for text in texts]
