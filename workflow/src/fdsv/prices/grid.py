"""A stock's sorted bars on the grid of its sessions. Cleaning rule 4, on short sessions, applies here."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fdsv.prices.bars import Ledger
from fdsv.prices.calendars import Schedule
from fdsv.prices.rows import Rows
from fdsv.prices.units import Floats, Ints, Mask


@dataclass(frozen=True)
class Grid:
    """The open and each interval's last price, or NaN, in each full session of a stock's span."""

    sessions: Schedule
    prices: Floats
    clock: list[str]
    spanned: Schedule
    # How many sessions run past the grid, because the exchange changed its hours.
    cut: int = 0


def place(rows: Rows, calendar: Schedule, step: int, ledger: Ledger) -> Grid:
    near = calendar[calendar.around(rows.time[0], rows.time[-1])] if len(rows) else calendar[:0]
    totals = (
        np.append(0, np.cumsum(rows.values["count"], dtype=np.float64)) if "count" in rows.values else None
    )

    first = np.searchsorted(rows.time, near.open)

    def rows_before(times: Ints) -> Ints:
        index = first if times is near.open else np.searchsorted(rows.time, times)
        return index if totals is None else totals[index].astype(np.int64)

    def rows_within(sessions: Schedule, until: Ints) -> Ints:
        count = rows_before(until) - rows_before(sessions.open)
        if (sessions.pause < sessions.resume).any():
            count -= rows_before(np.minimum(sessions.resume, until)) - rows_before(
                np.minimum(sessions.pause, until)
            )
        return count

    within = rows_within(near, near.close)
    traded = np.flatnonzero(within)
    span = slice(traded[0], traded[-1] + 1) if len(traded) else slice(0)
    spanned, within = near[span], within[span]
    full, length = _full_sessions(spanned, step)
    sessions, intervals = spanned[full], length // step
    longer = sessions.length > length
    used = within[full]
    if longer.any():
        used = rows_within(sessions, sessions.starts(intervals, step)[:, -1] + step)
    ledger.rows["used"] = int(used.sum())
    ledger.rows["short_session"] = int(within[~full].sum())
    ledger.rows["outside_hours"] = rows.count() - ledger.rows["used"] - ledger.rows["short_session"]
    if not len(sessions):
        return Grid(sessions, np.empty((0, 0)), [], spanned)
    clock = sessions.labels(_usual_session(sessions, ~longer), intervals, step)
    return Grid(
        sessions,
        _prices(rows, sessions, first[span][full], intervals, step),
        clock,
        spanned,
        int(longer.sum()),
    )


def _full_sessions(sessions: Schedule, step: int) -> tuple[Mask, int]:
    """Where an exchange changed its hours, the grid is as long as nine in ten of the sessions allow."""
    length = sessions.length
    regular = ~sessions.short & (
        ((sessions.pause - sessions.open) % step == 0) | (sessions.pause == sessions.close)
    )
    if not regular.any():
        return regular, 0
    usual = int(np.sort(length[regular])[np.count_nonzero(regular) // 10])
    return regular & (length >= max(usual, step)), usual


def _usual_session(sessions: Schedule, uncut: Mask) -> int:
    """A late session whose hours are the usual ones, to name the grid's times after."""
    recent = np.flatnonzero(uncut)[-9:]
    _, first, counts = np.unique(
        (sessions.open - sessions.date)[recent], return_index=True, return_counts=True
    )
    return int(recent[first[counts.argmax()]])


def _prices(rows: Rows, sessions: Schedule, first: Ints, intervals: int, step: int) -> Floats:
    time, close = rows.time, rows.values["close"]
    prices = np.empty((len(sessions), intervals + 1))

    # Most sessions have exactly one bar in each interval, and are copied without a search.
    uneven = np.append(np.flatnonzero(np.diff(time) != step), len(time) - 1)
    start = first.clip(max=len(time) - 1)
    even = (time[start] == sessions.open) & (uneven[np.searchsorted(uneven, start)] >= start + intervals - 1)
    even &= sessions.pause == sessions.close
    if even.any():
        prices[:, 1:] = sliding_window_view(close, intervals)[np.where(even, first, 0)]

    starts = sessions[~even].starts(intervals, step)
    last = np.searchsorted(time, starts + step) - 1
    found = (last >= 0) & (time[last] >= starts)
    prices[~even, 1:] = np.where(found, close[last], np.nan)
    first_interval = starts[np.arange(len(starts)), found.argmax(axis=1)]
    start[~even] = np.searchsorted(time, first_interval).clip(max=len(time) - 1)

    opens = rows.values.get("open", close)[start]
    prices[:, 0] = np.where(np.isnan(opens), close[start], opens)
    prices[np.flatnonzero(~even)[~found.any(axis=1)], 0] = np.nan
    return prices
