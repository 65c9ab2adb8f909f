"""How much of Γ_0 is measurement noise, and what that does to the intervals of A, B and C."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from fdsv.model import procedures
from fdsv.model.asymptotics import normal_quantile
from fdsv.model.curves import Array
from fdsv.model.sample import Sample
from fdsv.model.split.halves import Halves


class NoiseEffect(NamedTuple):
    share: float
    # How often the worst of the 95% intervals would cover, given the bias that this share causes.
    coverage: float


def noise_share(sample: Sample, halves: Halves, procedure: str, alpha_steps: int) -> float:
    """The share of Γ_0 that is noise, at the times that the procedure uses."""
    if halves.signal_variance <= 0:
        return 1.0
    return _share(*_with_and_without_noise(sample, halves, procedure, alpha_steps))


def noise_effect(sample: Sample, halves: Halves, procedure: str, alpha_steps: int) -> NoiseEffect:
    """Noise inflates Γ_0 alone, so compare the procedure with itself on the signal's part of Γ_0."""
    if halves.signal_variance <= 0:
        return NoiseEffect(1.0, 0.0)
    gamma, cleaned = _with_and_without_noise(sample, halves, procedure, alpha_steps)
    noisy = procedures.estimate(gamma, procedure)
    bias = noisy.values - procedures.estimate(cleaned, procedure).values
    z = normal_quantile(0.95)
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = np.max(np.abs(bias) / sample.standard_errors(noisy))
    return NoiseEffect(_share(gamma, cleaned), float(ndtr(z - shift) - ndtr(-z - shift)))


def _with_and_without_noise(
    sample: Sample, halves: Halves, procedure: str, alpha_steps: int
) -> tuple[Array, Array]:
    times = procedures.times_used(procedure, alpha_steps)
    gamma = sample.gamma[times]
    cleaned = gamma.copy()
    cleaned[:, 0] = np.minimum(gamma[:, 0], _signal_variances(sample.log_q[:, times], halves))
    return gamma, cleaned


def _share(gamma: Array, cleaned: Array) -> float:
    return float(1 - procedures.average(cleaned)[0] / procedures.average(gamma)[0])


def _signal_variances(log_q: Array, halves: Halves) -> Array:
    """The variance of ½ log Q(t) that log g explains.

    Under the model that is cov(a, b). In real prices log Q need not move one for one with a and b, so
    its slope on log g is estimated, from their covariance less the noise that they have in common.
    """
    observed, (odd, even), squares = halves.observed, halves.measurements, halves.sums.squares
    both = observed & (squares[0] > 0) & (squares[1] > 0)
    common_noise = np.log(squares[0][both] / squares[1][both]) @ (odd - even)[both] / (8 * halves.n_observed)
    if halves.rounding:
        # The difference between the halves shows only part of the noise; scale it up to the whole.
        common_noise *= halves.noise_variance / (np.square(odd - even)[observed].mean() / 4)
    seen = ~np.isnan(log_q) & observed[:, None]
    values, counts = np.where(seen, log_q, 0), np.maximum(seen.sum(axis=0), 1)
    centred = (values - values.sum(axis=0) / counts) * seen
    covariances = halves.level @ centred / counts / 2
    return np.square(covariances - common_noise) / halves.signal_variance
