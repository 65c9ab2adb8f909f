"""Compiled twins of the functions in `curves.py`, for the jobs that fit thousands of stocks.

They agree with those to rounding. Logarithms are most of the work, and NumPy takes them one at a time on a
processor without AVX-512, so here they are summed as a series, four at a time. The work goes through the
times of day in turn, so that it stays in the processor's cache.

Prices may be whole numbers in any unit, which may change from day to day. An unobserved day is 0 or NaN.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fdsv.compiled import compiled
from fdsv.model.curves import Array

# Up to this size of (b - a) / (b + a), five terms of the series give log(b / a) to the last bit.
_SMALL_MOVE = 0.025
_DAYS_AT_ONCE = 64
_ROOT_HALF_BITS = int(np.sqrt(0.5).view(np.int64))
_LOG_2, _SMALLEST_NORMAL = float(np.log(2)), float(np.finfo(float).tiny)


def log_returns(prices: NDArray[Any]) -> Array:
    """The result lies in memory with days adjacent, as the estimators read it."""
    returns = np.empty((prices.shape[1] - 1, len(prices)))
    by_time = np.empty(prices.shape[::-1], prices.dtype)
    _transpose(prices, by_time)
    _fill_returns(by_time, returns)
    return returns.T


def variation_moments(returns: Array, max_lag: int) -> tuple[Array, Array]:
    """Each day's log Q(1), and the autocovariances of log Q / 2 at every time."""
    (totals, log_q, observed), gamma = np.zeros((3, len(returns))), np.empty((returns.shape[1], max_lag + 1))
    _fill_moments(np.ascontiguousarray(returns.T, float), totals, log_q, observed, gamma)
    return np.where(observed, log_q, np.nan), gamma


@compiled
def _transpose(prices: NDArray[Any], by_time: NDArray[Any]) -> None:
    """A few days at a time stay in the cache, which makes this twice as fast as NumPy's copy."""
    for first in range(0, len(prices), _DAYS_AT_ONCE):
        days = prices[first : first + _DAYS_AT_ONCE]
        for time in range(len(by_time)):
            row = by_time[time, first : first + _DAYS_AT_ONCE]
            for day in range(len(days)):
                row[day] = days[day, time]


@compiled
def _fill_returns(by_time: NDArray[Any], returns: Array) -> None:
    for time in range(len(returns)):
        before, after, moves, large = by_time[time], by_time[time + 1], returns[time], False
        for day in range(len(moves)):
            a, b = np.float64(before[day]), np.float64(after[day])
            s = (b - a) / (b + a)
            z = s * s
            moves[day] = s * (2 + z * (2 / 3 + z * (2 / 5 + z * (2 / 7 + z * (2 / 9)))))
            large |= bool(abs(s) > _SMALL_MOVE)
        for day in range(len(moves) if large else 0):
            if abs(moves[day]) > 2 * _SMALL_MOVE:
                moves[day] = np.log(np.float64(after[day])) - np.log(np.float64(before[day]))


@compiled
def _fill_moments(returns: Array, totals: Array, log_q: Array, observed: Array, gamma: Array) -> None:
    """Q is 2^exponent times a number near 1, whose log is a series in s, like that of a ratio of prices."""
    n_days = len(totals)
    for time in range(len(returns)):
        moves, count, total = returns[time], 0.0, 0.0
        for day in range(n_days):
            totals[day] += moves[day] * moves[day]
        for day in range(n_days):
            bits = np.float64(totals[day]).view(np.int64)
            exponent = (bits - _ROOT_HALF_BITS) >> 52
            near_one = np.int64(bits - (exponent << 52)).view(np.float64)
            s = (near_one - 1) / (near_one + 1)
            z = s * s
            z2 = z * z
            early = 2 / 3 + z * (2 / 5) + z2 * (2 / 7 + z * (2 / 9))
            late = 2 / 11 + z * (2 / 13) + z2 * (2 / 15 + z * (2 / 17) + z2 * (2 / 19))
            value = np.int32(exponent) * _LOG_2 + (2 * s + s * z * (early + z2 * z2 * late))
            known = totals[day] >= _SMALLEST_NORMAL
            log_q[day], observed[day] = value if known else 0.0, 1.0 if known else 0.0
        for day in range(n_days):
            count += observed[day]
            total += log_q[day]
        mean = total / max(count, 1.0)
        for lag in range(gamma.shape[1]):
            later, later_observed, pairs, product = log_q[lag:], observed[lag:], 0.0, 0.0
            for day in range(len(later)):
                both = later_observed[day] * observed[day]
                pairs += both
                product += both * (later[day] - mean) * (log_q[day] - mean)
            gamma[time, lag] = product / (4 * (pairs + lag)) if pairs else np.nan
