"""The tick, found from the prices alone. Adjusting prices divides it by a factor that changes over time."""

import numpy as np

from fdsv.compiled import compiled
from fdsv.model.curves import Array

# Ticks are coarse if the root mean square, over days, of the share of returns rounded to zero exceeds this.
COARSE_ZERO_SHARE = 0.25
# A move within this many ticks of a whole number of them is on the grid. Vendors round adjusted prices.
_TOLERANCE = 0.15
# This share of a day's moves may be off the grid, as those to and from a midpoint trade are.
_OFF_GRID = 0.2
_FEWEST_MOVES = 3
_POOLED_DAYS = 11


def find_ticks(prices: Array) -> Array:
    """Each day's tick in the units of the N × (m + 1) prices, and 0 where the moves show none.

    A day's moves may all be even by chance, so each day takes the median of its neighbours' ticks, which
    keeps the step at a stock split sharp. A day with too few moves takes the tick of the day before it.
    """
    return _ticks_and_mean_moves(prices)[0]


def _ticks_and_mean_moves(prices: Array) -> tuple[Array, Array]:
    own, mean_moves = np.full((2, len(prices)), np.nan)
    _daily_ticks(np.ascontiguousarray(prices, float), np.empty(prices.shape[1] - 1), own, mean_moves)
    return _pooled(own), mean_moves


def _pooled(own: Array) -> Array:
    judged = ~np.isnan(own)
    if not judged.any():
        return np.zeros(len(own))
    padded = np.pad(own[judged], _POOLED_DAYS // 2, mode="reflect")
    pooled = np.sort(np.lib.stride_tricks.sliding_window_view(padded, _POOLED_DAYS))[:, _POOLED_DAYS // 2]
    return pooled[np.maximum(judged.cumsum() - 1, 0)]


def coarse_ticks(prices: Array, zero_shares: Array | None = None) -> Array | None:
    """Each day's tick, or None if rounding hides too few of the stock's moves to matter.

    `zero_shares` is each day's share of zero returns, NaN without prices, if the caller has counted them.
    """
    if zero_shares is None:
        still = prices[:, 1:] == prices[:, :-1]
        traded = ~np.isnan(prices[:, 0])
        # An interval in which the price never moves, such as a lunch break, says nothing of the tick.
        active = ~still[traded].all(axis=0)
        zero_shares = np.where(traded, still[:, active].sum(axis=1) / max(active.sum(), 1), np.nan)
    if not many_zeros(zero_shares):
        return None
    moving = zero_shares < 1
    # Thin trading makes zeros too. The share that rounding alone makes is below this bound.
    ticks, mean_moves = _ticks_and_mean_moves(prices)
    explained = np.minimum(ticks[moving] / (ticks[moving] + 2 * mean_moves[moving]), zero_shares[moving])
    return ticks if _is_coarse(explained) else None


def many_zeros(zero_shares: Array) -> bool:
    """Whether the days that move have enough zero returns for the ticks to be coarse."""
    return _is_coarse(zero_shares[zero_shares < 1])


def _is_coarse(zero_shares: Array) -> bool:
    # The variance that rounding adds grows with the square of the share, so a coarse stretch counts for much.
    return bool(zero_shares @ zero_shares > COARSE_ZERO_SHARE**2 * len(zero_shares))


@compiled
def _daily_ticks(prices: Array, moves: Array, ticks: Array, mean_moves: Array) -> None:
    """The largest of a day's small moves of which most others are multiples. Few moves leave it unset."""
    for day in range(len(prices)):
        count, distance = 0, 0.0
        for k in range(len(moves)):
            moves[k] = abs(prices[day, k + 1] - prices[day, k])
            count += moves[k] > 0
            distance += moves[k]
        mean_moves[day] = distance / len(moves)
        if count < _FEWEST_MOVES:
            continue
        ticks[day], floor, passed = 0, 0.0, 0
        while passed <= _OFF_GRID * count:
            candidate = np.inf
            for k in range(len(moves)):
                move = moves[k] if moves[k] > floor else np.inf
                candidate = move if move < candidate else candidate
            floor = 1.5 * candidate
            # The mean of the one-tick moves is free of a vendor's rounding, which their minimum is not.
            total, singles, on_grid = 0.0, 0, 0
            for k in range(len(moves)):
                single = (moves[k] >= candidate) & (moves[k] <= floor)
                total += moves[k] if single else 0.0
                singles += single
            passed, per_tick = passed + singles, singles / total
            for k in range(len(moves)):
                multiple = moves[k] * per_tick
                on_grid += (multiple > 0.5) & (abs(multiple - np.rint(multiple)) < _TOLERANCE)
            if on_grid >= (1 - _OFF_GRID) * count:
                ticks[day] = total / singles
