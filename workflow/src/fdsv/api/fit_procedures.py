"""Each kind of procedure, reduced to what a `Fit` shows."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fdsv.errors import FdsvError
from fdsv.model.asymptotics import normal_quantile
from fdsv.model.autoregression import is_causal
from fdsv.model.curves import Array, mean_curve
from fdsv.model.procedures import Estimate
from fdsv.model.registry import ESTIMATORS
from fdsv.model.sample import Sample
from fdsv.model.split.curve import SplitCurve
from fdsv.model.split.doubts import curve_doubts, split_doubts
from fdsv.model.split.estimator import SplitFit
from fdsv.model.split.halves import Halves
from fdsv.model.split.noise import NoiseEffect, noise_effect

# 95% intervals expected to cover less often than this get a warning.
RELIABLE_COVERAGE = 0.9


class Outcome(NamedTuple):
    estimate: Estimate
    standard_errors: Array
    intervals: Callable[[float], Array]
    G: Array
    n_observed: int
    noise_share: float
    doubts: list[str]


def article_outcome(sample: Sample, procedure: str, alpha_steps: int, bias_correct: bool) -> Outcome:
    estimate = sample.estimate(procedure, alpha_steps, bias_correct)
    doubts = []
    try:
        noise = noise_effect(sample, Halves(sample.returns), procedure, alpha_steps)
    except FdsvError as error:
        noise = NoiseEffect(np.nan, np.nan)
        doubts.append(f"The noise in log Q could not be measured, and the intervals ignore it. {error}")
    if noise.coverage < RELIABLE_COVERAGE:
        coverage = f"only {noise.coverage:.0%}" if noise.coverage >= 0.01 else "under 1%"
        doubts.append(
            f"Measurement noise is {noise.share:.1%} of the variance that Procedure {procedure} works on. "
            "It pulls phi down and sigma2 up, so a 95% interval is unreliable here: it may cover "
            f'{coverage} of the time. The procedure "split" allows for the noise.'
        )
    if not is_causal(estimate.phi):
        doubts.append("The estimate of phi is not causal, so it has no valid interval. Give more days.")
    return _with_article_curve(sample, estimate, sample.standard_errors(estimate), noise.share, doubts)


def split_outcome(sample: Sample) -> Outcome:
    halves = Halves(sample.returns)
    fit = SplitFit(halves, sample.order)
    share = min(halves.noise_variance / (halves.noise_variance + halves.signal_variance), 1)
    curve = SplitCurve(fit)
    doubts = [*split_doubts(fit), *curve_doubts(curve)]
    return Outcome(
        fit.estimate, fit.standard_errors, fit.intervals, curve.G, halves.n_observed, share, doubts
    )


def registered_outcome(sample: Sample, name: str) -> Outcome:
    phi, sigma2 = ESTIMATORS[name](sample.returns.copy(), sample.order)
    estimate = Estimate(np.array(phi, float, ndmin=1), np.asarray(sigma2, float))
    if estimate.phi.shape != (sample.order,) or estimate.sigma2.ndim:
        raise FdsvError(f"The estimator {name!r} must return {sample.order} values of phi and one of sigma2.")
    return _with_article_curve(sample, estimate, np.full(sample.order + 1, np.nan), np.nan, [])


def _with_article_curve(
    sample: Sample, estimate: Estimate, errors: Array, noise_share: float, doubts: list[str]
) -> Outcome:
    G = np.exp(mean_curve(sample.log_q))
    intervals = partial(_normal_intervals, estimate.values, errors)
    return Outcome(estimate, errors, intervals, G, sample.n_observed, noise_share, doubts)


def _normal_intervals(values: Array, errors: Array, level: float) -> Array:
    return values + np.outer([-1, 1], normal_quantile(level) * errors)
