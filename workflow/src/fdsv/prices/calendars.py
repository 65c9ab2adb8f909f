"""The sessions of an exchange, and the grid of times within them."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from fdsv.errors import FdsvError
from fdsv.prices.clocks.zones import offset_at, offsets
from fdsv.prices.hours import time_of_day
from fdsv.prices.units import DAY, MINUTE, Ints, Mask

NEW_YORK, EVERY_DAY, WEEKDAYS = "XNYS", "24/7", "24/5"
# Fixed bounds, because the library's own move with today's date.
FIRST_YEAR, LAST_YEAR = 1970, 2049
# A few exchanges open at a time like 09:59, to allow for an auction. Their bars keep to round times.
_ROUND = 5 * MINUTE
# Names in common use that exchange_calendars lacks. India's two exchanges share their hours and holidays,
# as do China's.
_ALIASES = {
    **dict.fromkeys(("NSE", "XNSE"), "XBOM"),
    **dict.fromkeys(("SZSE", "XSHE", "SHSE"), "XSHG"),
    **dict.fromkeys(("B3", "BOVESPA"), "BVMF"),
    **dict.fromkeys(("MOEX", "MISX"), "XMOS"),
    **dict.fromkeys(("FX", "FOREX"), WEEKDAYS),
    **{"CRYPTO": EVERY_DAY, "XETRA": "XETR", "EUREX": "XEUR", "KRX": "XKRX", "TWSE": "XTAI", "SGX": "XSES"},
    **{"SEHK": "XHKG", "JSE": "XJSE", "BIST": "XIST", "BMV": "XMEX", "NZX": "XNZE", "TADAWUL": "XSAU"},
    **{"AMEX": NEW_YORK, "GLOBEX": "CMES", "IDX": "XIDX", "GPW": "XWAR", "BME": "XMAD"},
}


@dataclass(frozen=True)
class Schedule:
    """One entry for each session.

    `edges` is sessions × the start and end of each span of trading, in UTC. A span may be empty.
    `listed` is false for a day that no calendar vouches for, which is a session only if it has prices.
    """

    name: str
    zone: str
    date: Ints
    edges: Ints
    short: Mask
    listed: Mask

    def __len__(self) -> int:
        return len(self.date)

    def __getitem__(self, which: slice | Mask | Ints) -> "Schedule":
        if isinstance(which, np.ndarray) and which.dtype == bool:
            which = np.flatnonzero(which)
        # Indexing picks the rows of a table several times slower than `take` does.
        edges = self.edges[which] if isinstance(which, slice) else self.edges.take(which, axis=0)
        return Schedule(self.name, self.zone, self.date[which], edges, self.short[which], self.listed[which])

    @property
    def open(self) -> Ints:
        return self.edges[:, 0]

    @property
    def close(self) -> Ints:
        return self.edges[:, -1]

    @property
    def spans(self) -> Iterator[tuple[Ints, Ints]]:
        return zip(self.edges.T[::2], self.edges.T[1::2], strict=True)

    @property
    def breaks(self) -> Iterator[tuple[Ints, Ints]]:
        return zip(self.edges.T[1:-1:2], self.edges.T[2::2], strict=True)

    @cached_property
    def length(self) -> Ints:
        return self.close - self.open - sum(resume - pause for pause, resume in self.breaks)

    def around(self, first: int, last: int) -> slice:
        """The sessions that times from `first` to `last` could fall in, on any clock."""
        return slice(*np.searchsorted(self.date, [first - 3 * DAY, last + 5 * DAY]))

    def starts(self, intervals: int, step: int) -> Ints:
        """When each interval starts: sessions × intervals. The grid skips the breaks."""
        times = self.open[:, None] + step * np.arange(intervals)
        for pause, resume in self.breaks:
            times += (times >= pause[:, None]) * (resume - pause)[:, None]
        return times

    def local_edges(self) -> Ints:
        """The edges on the exchange's clock, from midnight on each session's date."""
        edges = self.edges.ravel()
        return (edges + offsets(self.zone, edges)).reshape(self.edges.shape) - self.date[:, None]

    def usual_edges(self) -> Ints:
        """The commonest local edges among the latest full sessions."""
        shapes, counts = np.unique(
            self[np.flatnonzero(~self.short)[-60:]].local_edges(), False, False, True, 0
        )
        return shapes[counts.argmax()]

    def labels(self, session: int, intervals: int, step: int) -> list[str]:
        """The local times of one session's open and of the end of each interval."""
        ends = self[session : session + 1].starts(intervals, step)[0] + step
        offset = offset_at(self.zone, int(self.open[session]))
        return list(_labels(tuple(((np.append(self.open[session], ends) + offset) % DAY // MINUTE).tolist())))


@lru_cache(maxsize=64)
def _labels(minutes: tuple[int, ...]) -> tuple[str, ...]:
    labels = [time_of_day(minute * MINUTE) for minute in minutes]
    # A session of 24 hours would end on the label that it starts with, so its end counts on past 24:00.
    if labels[-1] == labels[0]:
        labels[-1] = f"{int(labels[0][:2]) + 24}{labels[0][2:]}"
    return tuple(labels)


def canonical_name(name: str) -> str:
    import exchange_calendars

    names = {known.upper(): known for known in exchange_calendars.get_calendar_names()} | _ALIASES
    if name.upper() not in names:
        close = get_close_matches(name.upper(), names, n=1)
        hint = f"Did you mean {names[close[0]]}?" if close else "Use a code such as XNYS, XLON or XHKG."
        raise FdsvError(
            f"exchange_calendars has no calendar {name!r}. {hint} For another market, leave `calendar` unset."
        )
    return str(exchange_calendars.resolve_alias(names[name.upper()]))


@cache
def calendar_classes() -> dict[str, Any]:
    """The library's calendars by name. A class gives its zone, hours and bounds without being built."""
    import exchange_calendars

    classes: dict[str, Any] = {}
    names, pending = (
        exchange_calendars.get_calendar_names(),
        [exchange_calendars.ExchangeCalendar],
    )
    for kind in pending:
        pending += kind.__subclasses__()
        if kind.name in names and kind.__module__.startswith("exchange_calendars."):
            classes.setdefault(kind.name, kind)
    return classes


@cache
def schedule(name: str) -> Schedule:
    """Every session that the calendar lists, from 1970 to 2049."""
    calendar = _build(canonical_name(name))
    table = calendar.schedule

    def times(column: str) -> Ints:
        exact = table[column].fillna(table["close"]).to_numpy("datetime64[ns]").view(np.int64)
        return (exact + _ROUND // 2) // _ROUND * _ROUND

    date = table.index.to_numpy("datetime64[ns]").view(np.int64)
    short = table.index.isin(calendar.early_closes.union(calendar.late_opens))
    breaks = ["break_start", "break_end"] if table["break_start"].notna().any() else []
    edges = np.column_stack([times(column) for column in ("open", *breaks, "close")])
    edges = edges.clip(edges[:, :1], edges[:, -1:])
    return Schedule(name, str(calendar.tz), date, edges, short, np.ones(len(date), bool))


def _build(name: str) -> Any:
    import exchange_calendars

    kind = calendar_classes().get(name) or type(exchange_calendars.get_calendar(name))
    start, end = pd.Timestamp(FIRST_YEAR, 1, 1), pd.Timestamp(LAST_YEAR, 12, 31)
    start, end = max(start, kind.bound_min() or start), min(end, kind.bound_max() or end)
    return exchange_calendars.get_calendar(name, start=start, end=end)
