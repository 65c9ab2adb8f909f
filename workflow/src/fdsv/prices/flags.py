"""Days that deserve a look. A flag changes no price."""

import numpy as np

from fdsv.prices.units import HOUR, Floats, Ints, Mask

Flag = tuple[int, str]

HOLE_SESSIONS = 20
# One interval's move is flagged above the first size, or above the second if it dwarfs the day's others.
_JUMP, _SMALL_JUMP, _TIMES_THE_REST = 1.25, 1.05, 15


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


def stale_runs(prices: Floats, step: int) -> list[Flag]:
    """An hour or more of one price. Call this before filling, so that a gap is not taken for a run."""
    least = max(HOUR // step, 4)
    flat = prices.ravel()
    same = np.append(flat[1:] == flat[:-1], False)
    same[prices.shape[1] - 1 :: prices.shape[1]] = False
    # Doubling: after each pass, a mark means that this many moves in a row are zero.
    covered, starts = 1, same
    while covered < least:
        shift = min(covered, least - covered)
        starts, covered = starts[shift:] & starts[:-shift], covered + shift
    days = np.unique(np.flatnonzero(starts) // prices.shape[1])
    return [(day, f"stale prices: unchanged for {least} intervals or more") for day in days]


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
