"""The daily file: lows, highs and price factors, by stock."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd

from fdsv.errors import FdsvError
from fdsv.prices.clocks.zones import offsets
from fdsv.prices.listings import KEY_FIELDS, SEPARATOR
from fdsv.prices.reading.cells import CellReader, Labels
from fdsv.prices.reading.column_names import plain
from fdsv.prices.reading.containers import Source, explained_each, sources
from fdsv.prices.reading.file_names import symbol_from, years_around
from fdsv.prices.reading.layout import Layout, find_layout
from fdsv.prices.reading.prefetching import read_ahead
from fdsv.prices.reading.table import NoRows
from fdsv.prices.rows import Block, Rows
from fdsv.prices.rules import Daily
from fdsv.prices.securities import COMMON_STOCK
from fdsv.prices.settings import PriceSettings
from fdsv.prices.sources import find_files
from fdsv.prices.spill import SpillWriter
from fdsv.prices.units import DAY, Floats, Ints

_CRSP_ZONE = "America/New_York"


def write_daily(path: Path | list[Path], settings: PriceSettings, folder: Path) -> None:
    """Regroup the daily files by listing: a PERMNO with the names and codes that it had for a time."""
    try:
        files = path if isinstance(path, list) else find_files(path)
    except FdsvError:
        raise FdsvError(f"There is no daily file at {path}. Check the setting `daily`.") from None
    with SpillWriter(folder) as spill:
        for file in files:
            with _blaming(f"The daily file {file}"), ExitStack() as cleanup:
                for source in sources(file, cleanup):
                    _write(source, settings, spill)
        _require_rows(spill, f"The daily file {files[0]}")


def write_daily_sources(tables: list[Source], settings: PriceSettings, folder: Path) -> None:
    """The same for tables that are not in files."""
    with SpillWriter(folder) as spill:
        for source in tables:
            with _blaming(f"The daily {source.name}"):
                _write(source, settings, spill)
        _require_rows(spill, "The daily table")


def _require_rows(spill: SpillWriter, name: str) -> None:
    if not spill:
        raise FdsvError(f"{name} has no rows. Check the setting `daily`, or leave it out.")


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except FdsvError as error:
        raise FdsvError(f"{name}: {error}") from None


def _write(source: Source, settings: PriceSettings, spill: SpillWriter) -> None:
    # A file with a header alone is a day without trading.
    with suppress(NoRows):
        for block in read_ahead(explained_each(_blocks(source, settings))):
            spill.add(0, block)


def _blocks(source: Source, settings: PriceSettings) -> Iterator[Block]:
    table = source.open()
    # The roles of intraday files alone would claim columns that mean something else here.
    setting = {
        role: name
        for role, name in settings.columns.items()
        if role not in ("time", "open", "close", "price")
    }
    layout = find_layout(table, setting)
    for role in ("low", "high"):
        if any(role not in roles for roles in layout.values.values()):
            raise layout.lacks(role)
    layout.labels |= _share_codes(layout)
    reader = CellReader(table, source.name, layout, settings)
    ranges = [roles[role] for roles in layout.values.values() for role in ("low", "high")]
    factors = [roles["factor"] for roles in layout.values.values() if "factor" in roles]
    for cells in reader.read(KEY_FIELDS, ranges, factors):
        if not reader.parser.zoned:
            dates = cells.time // DAY * DAY
        elif "permno" in cells.labels:
            dates = _dates(cells.time, _CRSP_ZONE)
        else:
            # The date of an instant depends on the stock's exchange, which is not known yet.
            dates = cells.time
        for stock, roles in layout.values.items():
            labels = dict(cells.labels)
            same = np.zeros(len(dates), np.int64)
            if stock:
                labels["symbol"] = Labels([stock], same)
            elif not labels.keys() & {"symbol", "permno"}:
                labels["path"] = Labels([table.symbol or symbol_from(source.name, years_around(dates))], same)
            listing = _listing_keys(labels, len(dates))
            # CRSP marks a quote, on a day without trades, by a minus sign.
            values = {role: _positive(np.abs(cells.numbers[roles[role]])) for role in ("low", "high")}
            if "factor" in roles:
                values["factor"] = _positive(cells.numbers[roles["factor"]])
            cells.refuse(
                (values["low"] > 1.5 * values["high"]) & (values["high"] > 0),
                "the low is far above the high. Mend it, or check `columns`",
            )
            yield Block(dates, values, listing.texts, listing.codes)


def _share_codes(layout: Layout) -> dict[str, int]:
    """CRSP's columns of share codes. Another vendor's `Security Type` has other values, and no PERMNO."""
    found = {plain(name): number for number, name in enumerate(layout.names) if plain(name) in COMMON_STOCK}
    is_crsp = "permno" in layout.labels or found.keys() & {"shrcd", "usincflg"}
    return found if is_crsp or found.keys() >= {"sharetype", "securitytype"} else {}


def _listing_keys(labels: dict[str, Labels], rows: int) -> Labels:
    varying = [column for column in labels.values() if len(column.texts) > 1]
    # A file that is sorted by stock seldom changes its labels, and only the rows that do are looked at.
    changes = np.arange(rows) == 0
    for column in varying:
        changes[1:] |= column.codes[1:] != column.codes[:-1]
    first = np.flatnonzero(changes)
    codes = np.zeros(len(first), np.int64)
    for column in varying:
        codes, _ = pd.factorize(codes * len(column.texts) + column.codes[first])
    example = np.zeros(codes.max() + 1, np.int64)
    example[codes] = first
    fields = [
        np.array(labels[name].texts, object)[labels[name].codes[example]]
        if name in labels
        else [""] * len(example)
        for name in KEY_FIELDS
    ]
    keys = [SEPARATOR.join(key) for key in zip(*fields, strict=True)]
    return Labels(keys, np.repeat(codes, np.diff(first, append=rows)))


def _dates(times: Ints, zone: str) -> Ints:
    """A daily bar is stamped at midnight in UTC, or else at some time of the exchange's own day."""
    dates = times // DAY * DAY
    if (dates == times).all():
        return dates
    return np.where(dates == times, dates, (times + offsets(zone, times)) // DAY * DAY)


def _positive(numbers: Floats) -> Floats:
    """A missing value is stored as 0, as CRSP has it, which packs better than NaN."""
    return np.where((numbers > 0) & (numbers < np.inf), numbers, 0)


def on_sessions(rows: Rows, dates: Ints, zone: str) -> Daily:
    """CRSP repeats a date for each distribution on it. Repeats give the widest of their ranges."""
    listed = _dates(rows.time, zone)
    position = np.searchsorted(dates, listed)
    found = np.append(dates, -1)[position] == listed
    columns = {}
    for role, combine in (("low", np.fmin), ("high", np.fmax), ("factor", np.fmax)):
        columns[role] = np.full(len(dates), np.nan)
        if role in rows.values:
            known = found & (rows.values[role] > 0)
            combine.at(columns[role], position[known], rows.values[role][known])
    return Daily(**columns)
