"""Two measurements of each day's log g with independent errors, from alternate blocks of intervals."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fdsv.errors import FdsvError
from fdsv.model.curves import Array
from fdsv.model.split.rounding import Rounding
from fdsv.model.split.sums import HalfSums
from fdsv.model.ticks import coarse_ticks, many_zeros

FEWEST_DAYS = 10


class Halves:
    """Built from N × m returns or their sums. Given the prices, it corrects for coarse ticks.

    Prices that take time to make can be given as a function, which is called only if many returns are zero.

    A measurement is the log of a mean absolute return. Any measure that scales with g would be valid;
    this one is far less noisy than a sum of squares under fat tails, and rounding leaves its mean alone.

    measurements     a and b, centred, and 0 on an unobserved day
    level            their mean, which is log g plus noise
    noise            each day's own unbiased estimate of the variance of that noise
    rounding, tick   the correction and the median tick, or None and NaN for finely priced stocks
    """

    def __init__(self, returns: Array | HalfSums, prices: Array | Callable[[], Array] | None = None) -> None:
        sums = self.sums = returns if isinstance(returns, HalfSums) else HalfSums(returns)
        self.n_days, self.intervals = sums.n_days, sums.intervals
        if callable(prices):
            prices = prices() if many_zeros(sums.zero_shares) else None
        ticks = None if prices is None else coarse_ticks(prices, sums.zero_shares)
        self.rounding: Rounding | None = None
        if prices is None or ticks is None:
            self.observed = (sums.means[0] > 0) & (sums.means[1] > 0)
            self._count_days()
            logs, shared_noise = np.log(np.where(self.observed, sums.means, 1)), np.zeros(1)
        else:
            rounding = self.rounding = Rounding(sums, prices, ticks)
            self.observed, logs, shared_noise = rounding.observed, rounding.logs, rounding.shared_noise
            self._count_days()
        self.tick = self.rounding.median_tick if self.rounding else np.nan
        self.measurements = (logs - logs.sum(axis=1, keepdims=True) / self.n_observed) * self.observed
        odd, even = self.measurements
        self.level = (odd + even) / 2
        self.noise = np.square(odd - even) / 4 + shared_noise
        self.noise_variance = float(self.noise.sum() / self.n_observed)
        self.signal_variance = float(odd @ even - shared_noise.sum()) / self.n_observed

    @property
    def zero_share(self) -> float:
        """The share of returns that are zero, on the observed days."""
        return float(self.sums.zero_shares @ self.observed) / self.n_observed

    @cached_property
    def expected_noise(self) -> Array:
        """The variance of the noise in each day's level. It differs between days only through rounding."""
        shape = self.rounding.noise_under_normality if self.rounding else np.ones(self.n_days)
        return shape * max(self.noise_variance, 0) / shape[self.observed].mean()

    def _count_days(self) -> None:
        self.n_observed = int(np.count_nonzero(self.observed))
        if self.n_observed < FEWEST_DAYS:
            raise FdsvError(
                f"Splitting needs {FEWEST_DAYS} days on which the price moves in both halves of "
                f"the split, but there are {self.n_observed}. Give more days."
            )
