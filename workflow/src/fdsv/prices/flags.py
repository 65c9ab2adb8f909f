"""Days that deserve a look. A flag changes no price."""

import numpy as np

from fdsv.prices.panel import STALE_FLAG
from fdsv.prices.rules import fill
from fdsv.prices.units import HOUR, Floats, Ints, Mask

Flag = tuple[int, str]

HOLE_SESSIONS = 20
# One interval's move is flagged above the first size, or above the second if it dwarfs the day's others.
_JUMP, _SMALL_JUMP, _TIMES_THE_REST = 1.25, 1.05, 15
# The last day's close is compared with those of this many days before it.
_RECENT_DAYS = 60


def suspect_days(prices: Floats, clock: list[str]) -> list[Flag]:
    """The flags that a grid shows by itself, whether or not its gaps are filled. Prices must be positive."""
    low, high = np.fmin.reduce(prices, axis=1), np.fmax.reduce(prices, axis=1)
    filled = np.array(prices, np.float64)
    fill(filled, np.flatnonzero(np.isnan(prices).any(axis=1)))
    return sorted(jumps(filled, clock, low, high) + unfinished_last_day(filled, clock, filled=True))


def unfinished_last_day(prices: Floats, clock: list[str], filled: bool) -> list[Flag]:
    """A last day whose prices stop well before the close, as when they are downloaded during the session.

    Once gaps are `filled`, only an unchanged price shows this. Some stocks often fall silent before the
    close, so the silence must be clearly longer than any recent day's.
    """
    recent = prices[-_RECENT_DAYS - 1 :]
    news = np.abs(np.diff(recent, axis=1)) > 0 if filled else ~np.isnan(recent[:, 1:])
    if not len(recent) or np.isnan(recent[-1]).all():
        return []
    intervals = news.shape[1]
    silence = np.where(news.any(axis=1), news[:, ::-1].argmax(axis=1), intervals)
    usual = silence[:-1][~np.isnan(recent[:-1]).all(axis=1)].max(initial=0)
    # Prices in whole cents often repeat by chance, and a closing auction may leave one interval empty.
    least = max(intervals // 13, 3) if filled else 2
    if silence[-1] < least or silence[-1] <= min(2 * usual, max(usual, intervals // 2)):
        return []
    return [(len(prices) - 1, f"the last day ends in mid-session, at {clock[intervals - silence[-1]]}")]


def jumps(prices: Floats, clock: list[str], low: Floats, high: Floats) -> list[Flag]:
    """`low` and `high` bound each day's prices, and spare the search on quiet days."""
    days = np.flatnonzero(high > _SMALL_JUMP * low)
    wide = prices[days]
    ratios = wide[:, 1:] / wide[:, :-1]
    large = np.unique(np.flatnonzero((ratios > _SMALL_JUMP) | (ratios < 1 / _SMALL_JUMP)) // ratios.shape[1])
    days, ratios = days[large], ratios[large]
    moves = np.abs(np.log(ratios))
    where, largest = moves.argmax(axis=1), moves.max(axis=1)
    # A bad print moves the price twice, so the rest leaves out the two largest moves.
    rest = np.sort(moves, axis=1)[:, :-2].sum(axis=1) / max(moves.shape[1] - 2, 1)
    flagged = np.flatnonzero((largest > np.log(_JUMP)) | (largest > _TIMES_THE_REST * rest))
    return [
        (days[i], f"jump of {ratios[i, where[i]] - 1:+.0%} at {clock[where[i] + 1]}: a split or bad print?")
        for i in flagged
    ]


def stale_runs(prices: Floats, step: int, repeats: Ints) -> list[Flag]:
    """An hour or more of one price. Call this before filling, so that a gap is not taken for a run.

    `repeats` counts each day's unchanged prices, and spares the search on most days.
    """
    least = max(HOUR // step, 4)
    quiet = np.flatnonzero(repeats >= least)
    flat = prices[quiet].ravel()
    same = np.append(flat[1:] == flat[:-1], False)
    same[prices.shape[1] - 1 :: prices.shape[1]] = False
    # Doubling: after each pass, a mark means that this many moves in a row are zero.
    covered, starts = 1, same
    while covered < least:
        shift = min(covered, least - covered)
        starts, covered = starts[shift:] & starts[:-shift], covered + shift
    days = quiet[np.unique(np.flatnonzero(starts) // prices.shape[1])]
    return [(day, f"{STALE_FLAG}: unchanged for {least} intervals or more") for day in days]


def blind_intervals(prices: Floats) -> Ints:
    """Grid points that never have a price, in a stock that nearly always has one at many others."""
    filled = 1 - np.isnan(prices).mean(axis=0)
    liquid = len(prices) >= 4 and np.mean(filled > 0.9) >= 0.25
    return np.flatnonzero((filled == 0) & liquid)


def holes(observed: Mask) -> list[tuple[int, int]]:
    """The first session of each long stretch without prices, and its length."""
    seen: Ints = np.flatnonzero(observed)
    lengths = np.diff(seen) - 1
    return [(int(seen[i]) + 1, int(lengths[i])) for i in np.flatnonzero(lengths >= HOLE_SESSIONS)]
