"""Which zones a file's times could be in: those that put its activity inside the exchange's sessions."""

from functools import cache

import numpy as np

from fdsv.prices.calendars import schedule
from fdsv.prices.clocks.activity import Activity
from fdsv.prices.clocks.zones import offsets
from fdsv.prices.units import MINUTE, Floats, Ints, Mask

_ZONES = (
    *("UTC", "America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "Europe/Moscow", "America/New_York+7"),
    *("Asia/Kolkata", "Australia/Sydney", *(f"UTC{hours:+}" for hours in range(-8, 12) if hours)),
)
_OPENING = 30 * MINUTE
# Half an hour's error moves 6% of a session's bars out of it. Nearly that, and six bars, refute a zone.
_MORE_BARS, _LEAST_BARS = 1.05, 6


def candidates(calendar: str, given: str | None) -> list[str]:
    """In order of preference, which matters only among zones that agree on every day of a file."""
    return list(dict.fromkeys([*([given] if given else []), schedule(calendar).zone, *_ZONES]))


@cache
def session_offsets(calendar: str, zone: str) -> Ints:
    return offsets(zone, schedule(calendar).open)


def agree(calendar: str, zones: list[str], first: int, last: int) -> bool:
    """Whether the zones keep the same time in every session between two times of a file."""
    sessions = schedule(calendar)
    span = sessions.around(first, last)
    shifts = np.array([session_offsets(calendar, zone)[span] for zone in zones])
    reached = ((sessions.close[span] + shifts >= first) & (sessions.open[span] + shifts <= last)).any(axis=0)
    return bool((shifts == shifts[0])[:, reached].all())


def possible_zones(activity: Activity, trades: bool, calendar: str, given: str | None) -> list[str]:
    """The zones that the data do not refute. There is none if even the best does not fit."""
    zones = candidates(calendar, given)
    span = schedule(calendar).around(activity.time[0], activity.time[-1])
    sessions = schedule(calendar)[span]
    shifts = np.array([session_offsets(calendar, zone)[span] for zone in zones])
    opens = sessions.open + shifts
    # Both ends count as inside, since the stamp is not known yet.
    edges = np.searchsorted(
        activity.time, [opens - _OPENING, opens, opens + _OPENING, sessions.close + shifts + 1]
    )

    def sums(weights: Floats) -> tuple[Floats, Floats, Floats]:
        before, start, after, end = np.append(0, np.cumsum(weights))[edges]
        return start - before, after - start, end - start

    bars = np.diff(edges[[1, 3]], axis=0)[0].astype(float)
    alive = ~_beaten(bars, shifts, np.ones(len(zones), bool), _MORE_BARS, _LEAST_BARS)
    before, after, inside = sums(_intensity(activity, trades))
    # Where extended hours are as full of bars as the session, the jump at the open tells them apart.
    score = inside + 2 * (after - before)
    if bars[alive].sum(axis=1).min() >= 5 * _LEAST_BARS and _has_extended_hours(activity, bars[alive]):
        alive &= ~_beaten(score, shifts, alive, 1.15, 0, noise=0.3)
    best = int(np.where(alive, score.sum(axis=1), -np.inf).argmax())
    no_jump = (
        before[best].sum() > 0.75 * after[best].sum() and (edges[1] - edges[0])[best].sum() >= _LEAST_BARS
    )
    if (no_jump and agree(calendar, list(np.array(zones)[alive]), *activity.time[[0, -1]])) or _slips(
        bars, best
    ):
        return []
    return [zone for zone, possible in zip(zones, alive, strict=True) if possible]


def _intensity(activity: Activity, trades: bool) -> Floats:
    """Square roots keep one auction or one piece of news from deciding."""
    values = activity.rows.values
    if "volume" in values and np.ptp(values["volume"]) > 0:
        return np.sqrt(values["volume"])
    return np.sqrt(values["count"]) if trades else values["move"]


def _has_extended_hours(activity: Activity, bars: Floats) -> bool:
    return bool(bars.sum(axis=1).max() < 0.98 * len(activity.time))


def _beaten(score: Floats, shifts: Ints, alive: Mask, ratio: float, least: int, noise: float = 0) -> Mask:
    """The zones that the best one clearly beats, over the sessions in which the two differ."""
    best = np.where(alive, score.sum(axis=1), -np.inf).argmax()
    differ = shifts != shifts[best]
    ours, theirs = (score[best] * differ).sum(axis=1), (score * differ).sum(axis=1)
    days = np.count_nonzero(differ & (score[best] != 0), axis=1).clip(1)
    return (ours > (ratio + noise / np.sqrt(days)) * theirs) & (ours - theirs >= least)


def _slips(bars: Floats, best: int) -> bool:
    """Whether whole sessions fit another zone and not the best, as when a file changes its clock midway."""
    ours, others = bars[best], bars.max(axis=0)
    if not ours.any():
        return False
    full = np.quantile(others[others > 0], 0.9)
    slipped = (others >= 0.98 * full) & (others > 1.1 * ours) & (others - ours >= 2)
    return bool(slipped.sum() >= max(3, 0.02 * np.count_nonzero(ours)))
