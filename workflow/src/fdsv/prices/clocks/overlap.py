"""How well a stock's trading agrees with a calendar's days and hours, whichever way its bars are stamped."""

from dataclasses import dataclass

import numpy as np

from fdsv.prices.calendars import Schedule
from fdsv.prices.clocks.activity import Activity
from fdsv.prices.units import DAY, HOUR, MINUTE, Ints, weekday

_OPENING = 30 * MINUTE
# Auctions and late prints put up to this much time's worth of bars a day just outside the session.
_STRAY_TIME = 12 * MINUTE


@dataclass(frozen=True)
class Overlap:
    """Counts of days from the first with trading to the last, and measures of the trading out of hours."""

    traded: int = 0
    # Days on which the calendar is closed: weekdays without trading, and any with some or a full day's.
    holidays: int = 0
    closed_but_traded: int = 0
    closed_but_full: int = 0
    # Sessions without trading, and sessions that are short in only the calendar or only the data.
    absent: int = 0
    wrong_length: int = 0
    # The time that a day's bars out of hours cover: all of them, and those whose price moves.
    outside: float = 0
    moving_outside: float = 0
    # The time out of hours that has bars about as regularly as the session does.
    regular_outside: float = 0
    # The intensity of a bar out of hours over that of one in hours; and of the half hour after the open over
    # that of the half hour before.
    outside_intensity: float = 0
    opening_jump: float = 0
    # Whether nearly every session has a bar in each slot, and there are no other bars.
    complete: bool = False

    @classmethod
    def of(cls, activity: Activity, sessions: Schedule, shift: Ints, length: int, trades: bool) -> "Overlap":
        """`shift` is how far the file's clock is ahead of UTC in each session."""
        full = np.flatnonzero(~sessions.short)
        if not len(full) or not len(activity.time):
            return cls()
        length = length or MINUTE
        # Every date, closed or not, gets the hours of the latest full session.
        dates = np.arange(sessions.date[0] - 3 * DAY, sessions.date[-1] + 4 * DAY, DAY)
        model = full[(np.searchsorted(sessions.date[full], dates, side="right") - 1).clip(0)]
        usual = sessions.edges[model] + (shift[model] + dates - sessions.date[model])[:, None]
        start, end = _rows_within(activity, usual)
        in_usual, room = (end - start).sum(axis=1), sessions.length[model] / length

        position = np.searchsorted(dates, sessions.date)
        is_session, short, listed = np.zeros((3, len(dates)), bool)
        is_session[position], short[position], listed[position] = True, sessions.short, sessions.listed
        traded = is_session & (in_usual >= 2)
        if not traded.any():
            return cls()
        fill = np.median((in_usual / room)[traded])
        share = in_usual / (fill * room)
        own_share = np.ones(len(dates))
        own_share[position] = sessions.length / sessions.length[model[position]]
        spanned = (usual[:, 0] >= activity.time[0] - length) & (usual[:, -1] <= activity.time[-1] + length)
        closed = ~is_session & (in_usual >= 2)

        # Bars on closed days are counted above, so they are not out of hours as well.
        marks = np.zeros(len(activity.time) + 1, np.int8)
        np.add.at(marks, start, 1)
        np.add.at(marks, end, -1)
        out = np.cumsum(marks[:-1], dtype=np.int8) == 0
        intensity = activity.intensity(trades)
        total = np.append(0, np.cumsum(intensity))
        at = total[activity.index(usual[traded, :1] + np.array([-_OPENING, 0, max(_OPENING, length) + 1]))]
        before, after = np.diff(at).sum(axis=0)
        days, stray = int(traded.sum()), activity.time[out]
        since_open = stray - usual[(np.searchsorted(usual[:, 0], stray) - 1).clip(0), 0]
        regular = np.bincount(since_open % DAY // length) >= max(0.6 * fill * days, 3)
        return cls(
            traded=days,
            holidays=int(np.sum(~is_session & spanned & (share < 0.1) & (weekday(dates) < 5))),
            closed_but_traded=int(np.sum(closed & (share >= 0.25))),
            closed_but_full=int(np.sum(closed & (share >= 0.75))),
            # A stock with a handful of bars a day misses whole days by chance.
            absent=int(np.sum(listed & spanned & ~traded)) if fill * room[0] >= 5 else 0,
            wrong_length=int(np.sum(traded & spanned & (np.abs(share - own_share) > 0.1)))
            if fill > 0.9
            else 0,
            outside=out.sum() * length / days,
            moving_outside=np.count_nonzero(activity.rows.values["move"][out]) * length / days,
            regular_outside=regular.sum() * length,
            outside_intensity=intensity[out].mean() / max(intensity[~out].mean(), 1e-300) if out.any() else 0,
            opening_jump=after / before if before else np.inf,
            complete=not out.any()
            and not closed.any()
            and np.mean((in_usual == room)[traded & ~short]) > 0.95,
        )

    @property
    def contained(self) -> bool:
        """Whether the bars lie within the hours, but for auctions and late prints."""
        return bool(self.traded) and max(self.outside, self.regular_outside) <= _STRAY_TIME

    @property
    def extended(self) -> bool:
        """Whether the bars outside the hours are those of quiet extended hours."""
        return (
            bool(self.traded)
            and not self.contained
            and self.outside_intensity < 0.6
            and self.opening_jump > 1.5
        )

    @property
    def mismatches(self) -> int:
        """Trading on a holiday weighs double, since files often lack a day and seldom invent one."""
        return 2 * self.closed_but_traded + self.absent + self.wrong_length

    @property
    def keeps_holidays(self) -> bool:
        """Whether the days without trading are exactly the calendar's holidays, and too many for chance."""
        return self.holidays >= 6 and not self.closed_but_traded and not self.absent

    def confirms_holidays(self) -> bool:
        """Whether the bars keep New York's hours, and enough of its holidays to rule out other exchanges."""
        regular = self.absent <= 0.1 * self.traded and self.traded >= 10 * self.holidays
        within_hours = self.moving_outside <= 2 * MINUTE or (self.extended and self.outside <= 10 * HOUR)
        enough = are_new_yorks(self.holidays, self.absent)
        return enough and not self.closed_but_traded and regular and within_hours


def are_new_yorks(holidays: int, absent: int) -> bool:
    """Whether so many of New York's holidays in a row, beside so many sessions without bars, rule others out.

    Bogotá may keep the four from Good Friday to the Fourth of July, but has more of its own between them.
    """
    return holidays >= (5 if absent else 3)


def _rows_within(activity: Activity, edges: Ints) -> tuple[Ints, Ints]:
    """Both ends of a span count as inside it. No row is counted twice."""
    index = activity.index(edges + np.tile([0, 1], edges.shape[1] // 2))
    index = np.maximum.accumulate(index.ravel()).reshape(edges.shape)
    return index[:, ::2], index[:, 1::2]
