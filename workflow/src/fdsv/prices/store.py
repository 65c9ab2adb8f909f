"""From files to clean stocks: write the batches and the daily file, open them as a store, and clean."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from fdsv.prices.bars import Ledger, merge, on_one_clock
from fdsv.prices.batch import read_records, write_batch
from fdsv.prices.calendars import Schedule
from fdsv.prices.cleaning import NO_DAILY_FILE, Counts, Stock, clean
from fdsv.prices.clocks.files import FILE_COLUMNS, FileClocks, Reading
from fdsv.prices.daily import on_sessions, write_daily
from fdsv.prices.grid import Grid, place
from fdsv.prices.listings import Identity, Listing, identify
from fdsv.prices.reading.prefetching import in_advance
from fdsv.prices.remarks import grid_notes, grid_warnings, misfit
from fdsv.prices.rows import Rows, join
from fdsv.prices.rules import Daily
from fdsv.prices.runs import Runs
from fdsv.prices.settings import PriceSettings
from fdsv.prices.spill import Spill
from fdsv.prices.venues import DATA_DAYS, possible_sessions

__all__ = ["Stock", "Store", "open_store", "write_batch", "write_daily"]

_LISTINGS_KEPT = 32
_USUAL_MISSING = PriceSettings.model_fields["max_missing"].default


def open_store(batches: Sequence[Path], daily: Path | None, settings: PriceSettings) -> "Store":
    found = [(record, batch) for batch, folder in enumerate(batches) for record in read_records(folder)]
    # Sources are numbered in the order of their names, so that nothing depends on the batches.
    order = sorted(range(len(found)), key=lambda number: found[number][0].file)
    batch_of = np.array([batch for _, batch in found], int)
    rank = np.argsort(order).astype(np.int64)
    spill = Spill(batches, [rank[batch_of == batch] for batch in range(len(batches))])
    symbols = [np.array(own, object) for own in spill.symbols]
    clocks = FileClocks(
        [found[number][0] for number in order], batch_of[order], symbols, spill.read, settings
    )
    listings = Spill([daily], [np.zeros(1, np.int64)]) if daily else None
    readable = {name: spill.spans[name] for name in clocks.readable_symbols()}
    return Store(clocks, identify(readable, listings.spans if listings else {}), listings)


class Store:
    """Files' rows, with each file's clock and each stock's identity. `listings` holds the daily file."""

    def __init__(self, clocks: FileClocks, identities: dict[str, Identity], listings: Spill | None) -> None:
        self.settings, self.has_daily = clocks.settings, listings is not None
        self._clocks, self.identities, self.symbols = clocks, identities, sorted(identities)
        # A listing's rows are needed twice in a row: for its dates, and for its ranges.
        self._read_daily = lru_cache(_LISTINGS_KEPT)(listings.read) if listings else None

    @property
    def files(self) -> pd.DataFrame:
        return pd.DataFrame(self.file_rows(), columns=FILE_COLUMNS)

    def file_rows(self) -> list[tuple[str | int, ...]]:
        return self._clocks.file_rows()

    def stocks(self, symbols: Iterable[str]) -> Iterator[tuple[Stock, Identity]]:
        """The next stock's rows come from the disk while one is cleaned."""
        for symbol, runs in in_advance((partial(self._read, symbol) for symbol in symbols), 1):
            yield self._cleaned(symbol, runs), self.identities[symbol]

    def clean(self, symbol: str) -> Stock:
        return self._cleaned(*self._read(symbol))

    def _read(self, symbol: str) -> tuple[str, dict[str, Runs]]:
        return symbol, {ticker: self._clocks.rows_of(ticker) for ticker in self.identities[symbol].tickers}

    def _cleaned(self, symbol: str, runs: dict[str, Runs]) -> Stock:
        identity = self.identities[symbol]
        reading = self._clocks.reading(list(runs.values()))
        grid, rows, ledger = self._place(identity, runs, reading)
        refusal = ""
        # A file of several stocks was judged by one of them, and this one may trade elsewhere.
        if reading.shared and (unexplained := misfit(grid, ledger)):
            own = self._clocks.reading_alone(list(runs.values()), reading)
            if isinstance(own, str):
                refusal = own if unexplained > 0.5 else ""
            elif own and (own.venue.calendar != DATA_DAYS or unexplained > 0.25):
                other = self._place(identity, runs, own)
                if misfit(other[0], other[2]) < unexplained:
                    reading, (grid, rows, ledger) = own, other
        warnings = grid_warnings(
            grid, rows, ledger.rows["outside_hours"], self.settings, reading.contradiction
        )
        daily = self._daily_values(identity, grid.sessions)
        stock = clean(symbol, list(identity.tickers)[-1], grid, daily, ledger, self.settings)
        stock.reason = _doubt(reading, stock.counts, self.settings) or refusal or stock.reason
        stock.warnings += [*reading.warnings, *warnings]
        if stock.rows.get("unlisted"):
            stock.warnings.append(
                f"{stock.rows['unlisted']} rows were left out: the daily file does not list {stock.ticker} "
                "on their dates. Extend it to keep them."
            )
        stock.notes += [*reading.notes, *grid_notes(grid, self.settings)]
        return stock

    def _place(
        self, identity: Identity, runs: dict[str, Runs], reading: Reading
    ) -> tuple[Grid, Rows, Ledger]:
        calendar, ledger, parts = possible_sessions(reading.venue), Ledger(), []
        for ticker, listings in identity.tickers.items():
            for length, rows in on_one_clock(runs[ticker], reading.clocks, reading.clock_of, calendar):
                if identity.permno and ticker != identity.permno:
                    rows = self._while_listed(rows, calendar, identity.permno, listings, ledger)
                parts.append((length, rows))
        ledger.rows["read"] = sum(rows.count() for _, rows in parts) + ledger.rows["unlisted"]
        merged = merge(parts, ledger)
        return place(merged, reading.venue, reading.step, ledger), merged, ledger

    def _while_listed(
        self, rows: Rows, calendar: Schedule, permno: str, listings: list[Listing], ledger: Ledger
    ) -> Rows:
        """A row belongs to the stock that last held its ticker, and counts while it still holds it."""
        assert self._read_daily
        ends = (rows.time[0], rows.time[-1]) if rows.rising else (rows.time.min(), rows.time.max())
        calendar = calendar[calendar.around(*ends)]
        held = [self._read_daily(listing.key).rows.time for listing in listings]
        dates, holder = np.concatenate(held), np.repeat(np.arange(len(held)), [len(part) for part in held])
        order = np.argsort(dates, kind="stable")
        holding = holder[order][(np.searchsorted(dates[order], calendar.date, side="right") - 1).clip(0)]
        ours = np.array([listing.permno == permno for listing in listings])[holding]
        first, last = np.array([(listing.first, listing.last) for listing in listings])[holding].T
        listed = (first <= calendar.date) & (calendar.date <= last)
        nights = (calendar.close[:-1] + calendar.open[1:]) // 2
        earliest, latest = np.searchsorted(nights, ends, side="right")
        if (ours & listed)[earliest : latest + 1].all():
            return rows
        session = np.searchsorted(nights, rows.time, side="right")
        return ledger.remove(rows[ours[session]], ~listed[session][ours[session]], "unlisted")

    def _daily_values(self, identity: Identity, sessions: Schedule) -> Daily | str:
        if not self._read_daily:
            return NO_DAILY_FILE
        if not identity.daily_keys:
            return identity.why_no_daily
        rows = join([self._read_daily(key).rows for key in identity.daily_keys])
        return on_sessions(rows, sessions.date, sessions.zone)


def _doubt(reading: Reading, counts: Counts, settings: PriceSettings) -> str:
    """The reason to leave a stock out, if its gaps suggest that it is on another exchange's grid."""
    # What may be another exchange's holiday or short day passes for a gap only if the user expects gaps.
    if (
        reading.rival
        and (counts.missing_prices or counts.short_sessions)
        and settings.max_missing <= _USUAL_MISSING
    ):
        return reading.rival
    # The usual advice, to allow more missing prices, would keep the stock on the wrong grid.
    if reading.contradiction and counts.missing_share > settings.max_missing:
        return f"Rule 2: {counts.missing_share:.1%} of its prices are missing. {reading.contradiction}"
    return ""
