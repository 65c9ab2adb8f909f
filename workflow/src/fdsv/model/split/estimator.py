"""φ and σ²_ε from the two halves, with standard errors that hold for any law of returns and innovations."""

from functools import cached_property

import numpy as np
from scipy.fft import next_fast_len, rfft
from scipy.special import ndtr, stdtrit

from fdsv.errors import FdsvError
from fdsv.model.asymptotics import normal_quantile
from fdsv.model.autoregression import is_causal
from fdsv.model.curves import Array
from fdsv.model.procedures import Estimate
from fdsv.model.split.halves import Halves

SPLIT = "split"
# A variance of log g below this is rounding error.
_NEGLIGIBLE = 1e-12


class SplitFit:
    """Yule-Walker on (a + b)/2, with cov(a, b) in place of its variance.

    Every autocovariance is taken over the same windows, those of p + 1 observed days in a row. Were each
    lag to use its own pairs, a few unobserved days would swamp the small gap between γ_0 and γ_1.
    """

    def __init__(self, halves: Halves, order: int) -> None:
        self.halves, self.order = halves, order
        if not can_fit(halves, order):
            raise FdsvError(
                f"Too few days in a row for the split estimator at order {order}: the price must move in "
                "both halves of each. Give more days or a lower order."
            )
        self.complete = lagged(halves.observed, order).all(axis=0)
        self.n_windows = int(self.complete.sum())
        self._spare_windows = self.n_windows - order - 1
        windows = lagged(halves.level, order) * self.complete
        self.windows = (windows - windows.sum(axis=1, keepdims=True) / self.n_windows) * self.complete
        self._noise = lagged(halves.noise, order) * self.complete
        self.gamma, self.indefinite = self._autocovariances()
        self._phi = np.linalg.solve(self.gamma[1:, 1:], self.gamma[1:, 0])
        self.residuals = self.windows[0] - self._phi @ self.windows[1:]

    @cached_property
    def estimate(self) -> Estimate:
        phi = self._corrected_phi
        if self.explosive:
            radius = np.abs(np.roots([1, *-phi])).max()
            phi = phi * ((1 - 1 / self.n_windows) / radius) ** np.arange(1, self.order + 1)
        sigma2 = self.gamma[0, 0] - self._phi @ self.gamma[1:, 0]
        return Estimate(phi, sigma2 * self.n_windows / self._spare_windows)

    @cached_property
    def explosive(self) -> bool:
        """Whether φ had to be pulled back inside the causal region."""
        return not is_causal(self._corrected_phi)

    @cached_property
    def phi_influence(self) -> Array:
        """Each window's part in the error of φ, times the number of windows."""
        equations = self.windows[1:] * self.residuals + self._phi[:, None] * self._noise[1:]
        return np.linalg.inv(self.gamma[1:, 1:]) @ equations

    @cached_property
    def standard_errors(self) -> Array:
        return np.sqrt(np.diag(covariance_of_sum(self._influence, self.order))) / self._spare_windows

    def intervals(self, level: float) -> Array:
        """Student's intervals, as lows and highs. That of σ²_ε is built on its less skewed cube root."""
        values = self.estimate.values
        reach = np.outer([-1, 1], stdtrit(self._freedom, ndtr(normal_quantile(level))) * self.standard_errors)
        ends = values + reach
        ends[:, -1] = values[-1] * np.maximum(1 + reach[:, -1] / (3 * values[-1]), 0) ** 3
        return ends

    @cached_property
    def _freedom(self) -> Array:
        """Satterthwaite's, which falls if a variance rests on a few extreme days or long swings of log g."""
        influence = self._influence
        parts = np.square(influence)
        for lag in range(1, self.order + 1):
            parts[:, lag:] += 2 * influence[:, lag:] * influence[:, :-lag]
        variances = np.square(self.standard_errors * self._spare_windows)
        unsteadiness = np.square(parts).sum(axis=1) / (2 * np.square(variances))
        unsteadiness[:-1] += self._regressor_memory() / self.n_windows
        return np.clip(1 / unsteadiness, 2, self._spare_windows)

    @cached_property
    def mean_variance(self) -> float:
        """The variance of the mean of log g over the observed days, which passes for part of G's level."""
        halves, (phi, sigma2) = self.halves, self.estimate
        variance, long_run = self.gamma[0, 0], sigma2 / (1 - phi.sum()) ** 2
        followed = (halves.observed[1:] & halves.observed[:-1]).sum() / (halves.n_observed - 1)
        return float(min(variance, (variance + followed * (long_run - variance)) / halves.n_observed))

    @cached_property
    def _corrected_phi(self) -> Array:
        return self._phi - small_sample_bias(self._phi) / self.n_windows

    @cached_property
    def _influence(self) -> Array:
        squares = np.square(self.residuals) - self._noise[0] - np.square(self._phi) @ self._noise[1:]
        influence = np.vstack([self.phi_influence, squares])
        return influence - influence.sum(axis=1, keepdims=True) / self.n_windows * self.complete

    def _regressor_memory(self) -> Array:
        """For each lag, given the others: the sum of its squared autocorrelations, by Parseval's identity."""
        filters = np.zeros((self.order + 1, self.order + 1))
        filters[0], filters[1:, 1:] = [1, *-self.estimate.phi], np.linalg.inv(self.gamma[1:, 1:])
        # Centring has removed frequency zero.
        gains = np.square(np.abs(rfft(filters, next_fast_len(self.n_windows))[:, 1:]))
        spectra = gains[1:] / gains[0]
        return np.square(spectra).mean(axis=1) / np.square(spectra.mean(axis=1)) - 1

    def _autocovariances(self) -> tuple[Array, bool]:
        """The covariances of a window of log g, and whether they had to be made positive definite."""
        noisy = self.windows @ self.windows.T / self.n_windows
        smallest = np.linalg.eigvalsh(noisy)[0]
        if smallest < _NEGLIGIBLE:
            raise FdsvError(
                "The days' variances hold no randomness, so there is no autoregression to estimate."
            )
        noise = self._noise.sum(axis=1) / self.n_windows
        # Leave of the smallest eigenvalue at least its own sampling error.
        room = smallest * (1 - self.n_windows**-0.5)
        indefinite = bool(noise.max() > room)
        return noisy - np.diag(noise * (room / noise.max() if indefinite else 1)), indefinite


def can_fit(halves: Halves, order: int) -> bool:
    """Whether each of the p + 2 parameters, the mean included, rests on at least two windows."""
    return order < halves.n_days and lagged(halves.observed, order).all(axis=0).sum() >= 2 * (order + 2)


def lagged(series: np.ndarray, lags: int) -> np.ndarray:
    """Row j is the series j days earlier, for j = 0..lags, and zero before its start."""
    rows = np.zeros((lags + 1, len(series)), series.dtype)
    for lag, row in enumerate(rows):
        row[lag:] = series[: max(len(series) - lag, 0)]
    return rows


def small_sample_bias(phi: Array) -> Array:
    """N times the bias of a least-squares AR(p) with a mean: -(1 + 3φ) at order 1."""
    order = len(phi)
    j, s = np.arange(1, order + 1)[:, None], np.arange(order + 1)
    weights = j * (s == j) + (2 - (j - s) % 2) * (1 * (s > order - j) - (s < j))
    return weights @ np.concatenate([[1], -phi])


def covariance_of_sum(terms: Array, reach: int) -> Array:
    """The covariance of the sum of columns that have mean zero and are uncorrelated beyond `reach` days."""
    own = terms @ terms.T
    crossed = [terms[:, lag:] @ terms[:, :-lag].T for lag in range(1, reach + 1)]
    total = own + sum(product + product.T for product in crossed)
    if np.linalg.eigvalsh(total)[0] > 0:
        return total
    # A short sample can make that indefinite, which Bartlett's tapered weights cannot.
    return own + sum((1 - lag / (reach + 1)) * (c + c.T) for lag, c in enumerate(crossed, start=1))
