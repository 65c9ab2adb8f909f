"""The sessions of an exchange, and the grid of times within them."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from math import gcd
from typing import Any

import numpy as np
import pandas as pd

from fdsv.errors import FdsvError
from fdsv.prices.units import DAY, MINUTE, Ints, Mask

# Fixed bounds, because the library's own move with today's date.
FIRST_YEAR, LAST_YEAR = 1970, 2049
# A few exchanges open at a time like 09:59, to allow for an auction. Their bars keep to round times.
_ROUND = 5 * MINUTE


@dataclass(frozen=True)
class Schedule:
    """One entry for each session. Without a lunch break, `pause` and `resume` equal `close`."""

    name: str
    zone: str
    date: Ints
    open: Ints
    pause: Ints
    resume: Ints
    close: Ints
    short: Mask

    def __len__(self) -> int:
        return len(self.date)

    def __getitem__(self, which: slice | Mask | Ints) -> "Schedule":
        arrays = {name: value[which] for name, value in vars(self).items() if not isinstance(value, str)}
        return replace(self, **arrays)

    @property
    def length(self) -> Ints:
        return (self.pause - self.open) + (self.close - self.resume)

    def around(self, first: int, last: int) -> slice:
        """The sessions that times from `first` to `last` could fall in, on any clock."""
        return slice(*np.searchsorted(self.open, [first - 2 * DAY, last + DAY]))

    def starts(self, intervals: int, step: int) -> Ints:
        """When each interval starts: sessions × intervals. The grid skips the lunch break."""
        times = self.open[:, None] + step * np.arange(intervals)
        return times + (times >= self.pause[:, None]) * (self.resume - self.pause)[:, None]

    def labels(self, session: int, intervals: int, step: int) -> list[str]:
        """The local times of one session's open and of the end of each interval."""
        ends = self[session : session + 1].starts(intervals, step)[0] + step
        offset = pd.Timestamp(self.open[session], tz=self.zone).utcoffset() // pd.Timedelta(1)
        minutes = (np.append(self.open[session], ends) + offset) % DAY // MINUTE
        labels = [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes.tolist()]
        # A session of 24 hours would end on the label that it starts with.
        return [*labels[:-1], "24:00"] if labels[-1] == labels[0] else labels


def canonical_name(name: str) -> str:
    import exchange_calendars

    names = {known.upper(): known for known in exchange_calendars.get_calendar_names()}
    if name.upper() not in names:
        close = get_close_matches(name.upper(), names, n=1)
        hint = f"Did you mean {names[close[0]]}?" if close else "Use a code such as XNYS, XLON or XHKG."
        raise FdsvError(f"exchange_calendars has no calendar {name!r}. {hint}")
    return str(exchange_calendars.resolve_alias(names[name.upper()]))


@cache
def schedule(name: str) -> Schedule:
    calendar = _build(name)
    table = calendar.schedule

    def times(column: str) -> Ints:
        exact = table[column].fillna(table["close"]).to_numpy("datetime64[ns]").view(np.int64)
        return (exact + _ROUND // 2) // _ROUND * _ROUND

    date = table.index.to_numpy("datetime64[ns]").view(np.int64)
    short = table.index.isin(calendar.early_closes.union(calendar.late_opens))
    close = times("close")
    pause, resume = np.minimum(times("break_start"), close), np.minimum(times("break_end"), close)
    return Schedule(name, str(calendar.tz), date, times("open"), pause, resume, close, short)


def _build(name: str) -> Any:
    import exchange_calendars
    from exchange_calendars.calendar_utils import global_calendar_dispatcher

    # The bounds are asked of the class, since building a calendar to ask it would double the time.
    kind = global_calendar_dispatcher._calendar_factories[canonical_name(name)]
    start, end = pd.Timestamp(FIRST_YEAR, 1, 1), pd.Timestamp(LAST_YEAR, 12, 31)
    start, end = max(start, kind.bound_min() or start), min(end, kind.bound_max() or end)
    return exchange_calendars.get_calendar(canonical_name(name), start=start, end=end)


def fitting_intervals(calendar: str) -> list[int]:
    """The steps, in minutes, that divide a usual session, and each of its halves if it has a break."""
    sessions = schedule(calendar)
    latest = sessions[~sessions.short][-250:]
    parts = (latest.pause - latest.open, latest.close - latest.resume)
    whole = gcd(*(int(np.quantile(part, 0.5, method="lower")) for part in parts)) // MINUTE
    return [minutes for minutes in range(1, whole + 1) if whole % minutes == 0]


def check_interval(calendar: str, interval_minutes: int) -> None:
    if interval_minutes not in fitting_intervals(calendar):
        choices = ", ".join(map(str, fitting_intervals(calendar)))
        raise FdsvError(
            f"`interval_minutes` is {interval_minutes}, which does not divide a session of {calendar}. "
            f"Use one of {choices}."
        )
