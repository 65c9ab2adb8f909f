"""The law of the returns still to come: a Brownian path whose variance is lognormal."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, ndtr, polygamma

from fdsv.model.curves import Array
from fdsv.model.forecasting.running import Rows

_NODES, _MASSES = np.polynomial.hermite_e.hermegauss(20)
_WEIGHTS = _MASSES / _MASSES.sum()
# A path seen at steps of variance Δ crosses a boundary about as often as a continuous one crosses a boundary
# this many √Δ further out. It is -ζ(1/2) / √(2π).
_OVERSHOOT = 0.5826
_REFLECTIONS = 8
# Forecasts solved at once. More would leave the processor's cache, and each would take longer.
_BLOCK = 500


class Outlook(NamedTuple):
    """One forecast, or a batch of them along a leading axis."""

    increments: Array  # the expected squared return of each interval to come
    spread: Array  # the variance of the logarithm of their common random scale

    def take(self, rows: Rows | slice | int) -> "Outlook":
        return Outlook(self.increments[rows], self.spread[rows])

    @property
    def variance(self) -> Array:
        return np.cumsum(self.increments, axis=-1)

    def half_width(self, level: float) -> Array:
        """|R(t)| is below this with probability `level`, at each t by itself."""
        multiple = self._solve(lambda edge: 2 * ndtr(edge) - 1, level)
        return multiple[..., None] * np.sqrt(self.variance)

    def simultaneous_half_width(self, level: float) -> Array:
        """|R(t)| is below this with probability `level`, at all t together.

        The band is a straight line in expected variance, and touches a multiple of the pointwise band where
        half of that variance has passed.
        """
        variance = self.variance
        total = variance[..., -1:]
        overshoot = _OVERSHOOT / np.sqrt(variance.shape[-1])
        multiple = self._solve(lambda edge: _stays_between_lines(edge / 3 + overshoot, 2 * edge / 3), level)
        line = multiple[..., None] * (total + 2 * variance) / (3 * np.sqrt(total))
        return np.maximum(line, self.half_width(level))

    def quantile(self, probability: float) -> Array:
        return np.sign(probability - 0.5) * self.half_width(abs(2 * probability - 1))

    def _solve(self, coverage: Callable[[Array], Array], level: float) -> Array:
        """By bisection, the multiple of the standard deviation whose mean coverage over scales is `level`."""
        if np.size(self.spread) > _BLOCK:
            blocks = (self.take(slice(start, start + _BLOCK)) for start in range(0, len(self.spread), _BLOCK))
            return np.concatenate([block._solve(coverage, level) for block in blocks])
        deviation = np.sqrt(self.spread)[..., None]
        scales = np.exp(deviation * _NODES / 2 - deviation**2 / 4)
        log_multiple = np.zeros_like(deviation)
        for step in 8 * 0.5 ** np.arange(26):
            covered = coverage(np.exp(log_multiple) / scales) @ _WEIGHTS
            log_multiple += np.where(covered < level, step, -step)[..., None]
        return np.exp(log_multiple[..., 0])


def _stays_between_lines(intercept: Array, slope: Array) -> Array:
    """P(|W(u)| < intercept + slope u for all u ≤ 1), by the method of images."""
    end = intercept + slope
    chance = 2 * ndtr(end) - 1
    for image in range(1, _REFLECTIONS + 1):
        weight = 2 * (-1) ** image * np.exp(-2 * image**2 * intercept * slope)
        centre = 2 * image * intercept
        chance += weight * (ndtr(end - centre) - ndtr(-end - centre))
    return np.clip(chance, 0, 1)


def sampling_noise(increments: Array) -> tuple[Array, Array]:
    """The mean and variance of log(Q / E Q) when the scale is known, from a χ² with Q's first two moments."""
    half = np.sum(increments, axis=-1) ** 2 / np.einsum("...t,...t->...", increments, increments) / 2
    return digamma(half) - np.log(half), polygamma(1, half)
