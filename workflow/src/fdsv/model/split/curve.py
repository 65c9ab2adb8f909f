"""G without the bias of the mean of log Q, and the standard errors of log G and log σ."""

from functools import cached_property

import numpy as np

from fdsv.model.curves import Array
from fdsv.model.split.estimator import SplitFit


class SplitCurve:
    """Each half's squared returns are averaged with weights W from the other half, and so from other noise.

    With b the half's own measurement, Σ W r² / Σ W exp(2b) then tends to the interval's variance over
    E exp(2 × noise), whatever the law of returns. No logarithm of a return is taken, so zeros do no harm.
    """

    def __init__(self, fit: SplitFit) -> None:
        halves = self._halves = fit.halves
        self._level_variance = 4 * (fit.mean_variance + halves.noise_variance / halves.n_observed)
        half_noise, signal = 2 * halves.noise_variance, max(halves.signal_variance, 0)
        # The other half's best guess at 1/g², which is tamer than its own measurement when that is noisy.
        weights = np.exp(-2 * signal / (signal + half_noise) * halves.measurements[::-1]) * halves.observed
        self._day_shares = weights * np.exp(2 * halves.measurements)
        totals = self._day_shares.sum(axis=1, keepdims=True)
        self._day_shares /= totals
        # E exp(2 × noise), to within a multiple of the noise's squared variance.
        weights *= (1 + 2 * half_noise) / totals
        self._terms = np.square(halves.moves)
        for side, weight in zip(halves.sides, weights, strict=True):
            self._terms[side] *= weight.astype(self._terms.dtype)
        self._sums = np.einsum("ki->k", self._terms)
        self._steps = np.zeros(halves.intervals)
        self._steps[halves.times] = self._sums
        self.G = np.cumsum(self._steps)

    @property
    def contributions(self) -> Array:
        """The share of G(1) that each day supplies."""
        return self._terms.sum(axis=0) / self.G[-1]

    @property
    def log_G_errors(self) -> Array:
        return self._log_errors(self.G, np.diag(self._covariance.cumsum(axis=0).cumsum(axis=1)))

    @property
    def log_sigma_errors(self) -> Array:
        return self._log_errors(self._steps, np.diag(self._covariance)) / 2

    def _log_errors(self, values: Array, variances: Array) -> Array:
        return np.sqrt(self._level_variance + variances / np.where(values > 0, values, np.inf) ** 2)

    @cached_property
    def _covariance(self) -> Array:
        """That of the steps of G, the level apart, from each day's part in their errors."""
        halves, terms = self._halves, self._terms
        influence = np.empty_like(terms)
        for side, shares in zip(halves.sides, self._day_shares.astype(terms.dtype), strict=True):
            np.subtract(terms[side], np.outer(self._sums[side], shares), out=influence[side])
        covariance = np.zeros((halves.intervals, halves.intervals))
        covariance[np.ix_(halves.times, halves.times)] = influence @ influence.T
        return covariance
