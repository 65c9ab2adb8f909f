"""From files to clean stocks: write the batches and the daily file, open them as a store, and clean."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fdsv.prices.bars import Ledger, merge, on_one_clock
from fdsv.prices.batch import FileRecord, read_records, write_batch
from fdsv.prices.calendars import schedule
from fdsv.prices.cleaning import NO_DAILY_FILE, Stock, clean
from fdsv.prices.clocks.settling import Clock, Verdict, settle
from fdsv.prices.daily import on_sessions, write_daily
from fdsv.prices.grid import place
from fdsv.prices.listings import Identity, Listing, identify
from fdsv.prices.rows import Rows, join
from fdsv.prices.rules import Daily
from fdsv.prices.settings import PriceSettings
from fdsv.prices.spill import Spill
from fdsv.prices.units import MINUTE, Ints, duration

__all__ = ["Stock", "Store", "open_store", "write_batch", "write_daily"]

FILE_COLUMNS = ["file", "error", "rows", "bars", "clock", "stamp", "open", "warning", "notes"]


def open_store(batches: Sequence[Path], daily: Path | None, settings: PriceSettings) -> "Store":
    return Store([Path(batch) for batch in batches], daily, settings)


class Store:
    def __init__(self, batches: Sequence[Path], daily: Path | None, settings: PriceSettings) -> None:
        self.settings = settings
        self.has_daily = daily is not None
        found = [(record, batch) for batch, folder in enumerate(batches) for record in read_records(folder)]
        # Sources are numbered in the order of their names, so that nothing depends on the batches.
        order = sorted(range(len(found)), key=lambda number: found[number][0].file)
        batch_of = np.array([batch for _, batch in found], int)
        rank = np.argsort(order).astype(np.int64)
        self._spill = Spill(batches, [rank[batch_of == batch] for batch in range(len(batches))])
        self._daily = Spill([Path(daily)], [np.zeros(1, np.int64)]) if daily else None

        names = [np.array(self._spill.symbols(batch), object) for batch in range(len(batches))]
        self._records = [found[number][0] for number in order]
        batch_of = batch_of[order]
        self._verdicts = _settle_all(self._records, [names[batch] for batch in batch_of], settings)
        self._clocks = sorted({verdict.clock for verdict in self._verdicts if verdict.clock}, key=str)
        self._clock_of = np.array([self._clocks.index(v.clock) if v.clock else -1 for v in self._verdicts])
        self.files = pd.DataFrame(map(_file_row, self._records, self._verdicts), columns=FILE_COLUMNS)

        readable = [np.zeros(len(symbols), bool) for symbols in names]
        for record, batch, verdict in zip(self._records, batch_of, self._verdicts, strict=True):
            readable[batch][record.symbol_numbers()] |= verdict.clock is not None
        spans = {
            name: self._spill.spans[name]
            for all_, ok in zip(names, readable, strict=True)
            for name in all_[ok]
        }
        self._stocks = identify(spans, self._daily.spans if self._daily else {})
        self.symbols = sorted(self._stocks)

    def resolve(self, name: str) -> str | None:
        """The stock that a symbol or a ticker names. A ticker that was reused names its latest stock."""
        if name in self._stocks:
            return name
        holders = [listing for stock in self._stocks.values() for listing in stock.tickers.get(name, ())]
        return max(holders, key=lambda listing: listing.last).permno if holders else None

    def clean(self, symbol: str) -> Stock:
        identity, calendar, ledger = self._stocks[symbol], schedule(self.settings.calendar), Ledger()
        parts, sources = [], []
        for ticker, listings in identity.tickers.items():
            runs = self._spill.read(ticker)
            sources.append(runs.source)
            for length, rows in on_one_clock(runs, self._clocks, self._clock_of, calendar):
                if identity.permno and ticker != identity.permno:
                    rows = self._while_listed(rows, identity.permno, listings, ledger)
                parts.append((length, rows))
        ledger.rows["read"] = sum(rows.count() for _, rows in parts) + ledger.rows["unlisted"]
        grid = place(merge(parts, ledger), calendar, self.settings.interval_minutes * MINUTE, ledger)
        daily = self._daily_values(identity, grid.sessions.date)
        stock = clean(symbol, list(identity.tickers)[-1], grid, daily, ledger, self.settings)
        self._add_file_notes(stock, np.unique(np.concatenate(sources)))
        return stock

    def _while_listed(self, rows: Rows, permno: str, listings: list[Listing], ledger: Ledger) -> Rows:
        """A row belongs to the stock that last held its ticker, and counts while it still holds it."""
        assert self._daily
        calendar = schedule(self.settings.calendar)
        held = [self._daily.read(listing.key).rows.time for listing in listings]
        dates, holder = np.concatenate(held), np.repeat(np.arange(len(held)), [len(part) for part in held])
        order = np.argsort(dates, kind="stable")
        latest = holder[order][(np.searchsorted(dates[order], calendar.date, side="right") - 1).clip(0)]
        ours = np.array([listing.permno == permno for listing in listings])[latest]
        first, last = np.array([(listing.first, listing.last) for listing in listings])[latest].T
        listed = (first <= calendar.date) & (calendar.date <= last)
        nights = (calendar.close[:-1] + calendar.open[1:]) // 2
        span = calendar.around(rows.time.min(), rows.time.max())
        if ours[span].all() and listed[span].all():
            return rows
        session = np.searchsorted(nights, rows.time, side="right")
        return ledger.remove(rows[ours[session]], ~listed[session][ours[session]], "unlisted")

    def _daily_values(self, identity: Identity, dates: Ints) -> Daily | str:
        if not self._daily:
            return NO_DAILY_FILE
        if not identity.daily_keys:
            return identity.why_no_daily
        return on_sessions(join([self._daily.read(key).rows for key in identity.daily_keys]), dates)

    def _add_file_notes(self, stock: Stock, sources: Ints) -> None:
        if stock.rows.get("unlisted"):
            stock.warnings.append(
                f"{stock.rows['unlisted']} rows were left out: the daily file does not list {stock.ticker} "
                "on their dates. Extend it to keep them."
            )
        failed = [self._records[source].file for source in sources[self._clock_of[sources] < 0]]
        if failed:
            stock.notes.append(
                f"{len(failed)} of its files could not be used, such as {Path(failed[0]).name}."
            )
        read = sources[self._clock_of[sources] >= 0].tolist()
        stock.notes += dict.fromkeys(text for source in read for text in self._verdicts[source].warnings)
        opens = dict.fromkeys(self._records[source].open for source in read)
        stock.notes += [f"The open is the {text}." for text in opens if not text.startswith("open")]


def _settle_all(records: list[FileRecord], names: list[np.ndarray], settings: PriceSettings) -> list[Verdict]:
    """Files are settled together if they have one form, and the same single stock or else several stocks."""
    families = defaultdict(list)
    for number, record in enumerate(records):
        if record.evidence:
            symbols = record.symbol_numbers()
            families[record.form, names[number][symbols[0]] if len(symbols) == 1 else None].append(number)
    verdicts = [Verdict(error=record.error) for record in records]
    for family in families.values():
        evidence = [found for number in family if (found := records[number].evidence)]
        for number, verdict in zip(family, settle(evidence, settings), strict=True):
            verdict.warnings += records[number].warnings
            verdicts[number] = verdict
    return verdicts


def _file_row(record: FileRecord, verdict: Verdict) -> tuple[str | int, ...]:
    clock: Clock | None = verdict.clock
    if not clock:
        return record.file, verdict.error, record.rows, "", "", "", "", "", ""
    bars = f"{duration(clock.length)} bars" if clock.length else "single prices"
    texts = (
        verdict.zone_text,
        verdict.stamp_text,
        record.open,
        " ".join(verdict.warnings),
        " ".join(record.notes),
    )
    return record.file, "", record.rows, bars, *texts
