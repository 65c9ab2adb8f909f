"""The stocks that `fdsv.load` returns."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from html import escape
from pathlib import PurePath

import pandas as pd

from fdsv.prices.store import Store

_SHOWN = 10


def listed(title: str, lines: Sequence[str]) -> str:
    more = [f"and {len(lines) - _SHOWN} more"] if len(lines) > _SHOWN else []
    return "\n  ".join([title, *lines[:_SHOWN], *more])


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class MissingStock(KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class Market(Mapping[str, pd.DataFrame]):
    """Symbol -> prices, with a row for each session and a column for the open and each interval's end.

    `report` has a row for each stock, kept or not; `files` one for each file; `flags` one for each flag.
    The prices stay in a temporary folder until they are asked for, so a large market takes little memory.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        reports, flags, doubts = [], [], []
        for symbol in store.symbols:
            stock = store.clean(symbol)
            reports.append(stock.report)
            flags += [(symbol, date, text) for date, text in stock.flags]
            doubts += [f"{symbol}: {text}" for text in stock.warnings]
        self.report = pd.DataFrame(reports)
        self.files = store.files
        self.flags = pd.DataFrame(flags, columns=["symbol", "date", "flag"]).astype({"date": "datetime64[s]"})
        self._reasons = {report["symbol"]: report["reason"] for report in reports}
        self._kept = [symbol for symbol, reason in self._reasons.items() if not reason]
        sections = {
            "Files that could not be read:": self._by_file("error"),
            "Doubts:": self._by_file("warning") + doubts,
            "Stocks dropped:": [f"{symbol}: {reason}" for symbol, reason in self._reasons.items() if reason],
        }
        self._warnings = [listed(title, lines) for title, lines in sections.items() if lines]

    def _by_file(self, column: str) -> list[str]:
        return [
            f"{file}: {text}"
            for file, text in zip(self.files["file"], self.files[column], strict=True)
            if text
        ]

    def __getitem__(self, name: str) -> pd.DataFrame:
        symbol = self._store.resolve(str(name))
        if symbol is None:
            close = get_close_matches(str(name).upper(), self._reasons, n=3) or self._kept[:_SHOWN]
            raise MissingStock(
                f"There is no stock {name!r}. " + (f"Try {', '.join(close)}." if close else "See .report.")
            )
        if self._reasons[symbol]:
            raise MissingStock(f"{name} was dropped. {self._reasons[symbol]}")
        stock, settings = self._store.clean(symbol), self._store.settings
        index = pd.DatetimeIndex(stock.sessions, name="date")
        prices = pd.DataFrame(stock.prices, index, pd.Index(stock.clock, name="time"), copy=False)
        prices.attrs = {
            "symbol": symbol,
            "calendar": settings.calendar,
            "interval_minutes": settings.interval_minutes,
        }
        return prices

    def __contains__(self, name: object) -> bool:
        return self._reasons.get(self._store.resolve(str(name))) == ""

    def __iter__(self) -> Iterator[str]:
        return iter(self._kept)

    def __len__(self) -> int:
        return len(self._kept)

    def summary(self) -> str:
        """What was read, inferred, dropped and flagged, as text."""
        read = self.files[self.files["error"] == ""]
        forms = []
        for (bars, clock, stamp, opening, notes), group in read.groupby(
            ["bars", "clock", "stamp", "open", "notes"]
        ):
            who = PurePath(group["file"].iloc[0]).name if len(group) == 1 else _count(len(group), "file")
            parts = [bars, f"time zone {clock}", *([f"stamped at the {stamp}"] if stamp else [])]
            forms.append(f"{who}: {', '.join(parts)}; the open is the {opening}. {notes}".rstrip())
        totals = self.report.filter(like="rows_").sum().drop("rows_read")
        fates = ", ".join(
            f"{n:,} {name.removeprefix('rows_').replace('_', ' ')}" for name, n in totals.items() if n
        )
        flags = [f"{row.symbol} {row.date:%Y-%m-%d}: {row.flag}" for row in self.flags.itertuples()]
        sections = [
            listed(f"Read {_count(int(read['rows'].sum()), 'row')} from {_count(len(read), 'file')}:", forms),
            f"Rows: {fates}.",
            *([] if self._store.has_daily else ["Rules 1 and 3 were skipped: there is no daily file."]),
            *self._warnings,
            *([listed("Days flagged, but not changed:", flags)] if flags else []),
            f"Kept {len(self):,} of {_count(len(self.report), 'stock')}.",
        ]
        return "\n".join(sections)

    def __repr__(self) -> str:
        shown = ", ".join(self._kept[:_SHOWN]) + (", …" if len(self) > _SHOWN else "")
        return (
            f"<Market: {len(self):,} of {_count(len(self.report), 'stock')} kept ({shown or 'see .report'})>"
        )

    def _repr_html_(self) -> str:
        columns = ["symbol", "kept", "n_days", "first_date", "last_date", "missing_share", "flagged_days"]
        table = self.report[columns].to_html(index=False, max_rows=20, float_format="{:.2%}".format)
        return f'<pre style="white-space: pre-wrap">{escape(self.summary())}</pre>{table}'
