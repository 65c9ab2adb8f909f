"""The default update during a session: a weighted sum of guesses at the variance still to come."""

import numpy as np

from fdsv.model.curves import Array
from fdsv.model.forecasting.history import History, recency_weights
from fdsv.model.forecasting.outlook import Outlook, sampling_noise
from fdsv.model.forecasting.running import Rows, expanding_ridge, running_variance

_PENALTY = 150
_LEAST_WEIGHT = 0.01  # of the forecast made before the open, so that a flat morning leaves some variance
_WEEKDAY_PRIOR = 30  # sessions without any effect of the weekday, added to those seen
_LARGEST_SURPRISE = 20  # a session counts as at most this multiple of its forecast, as it may be a bad price


def revise(before: Outlook, history: History, latest: Array, weekdays: Rows) -> Outlook:
    """Update the forecast of each session from its own first returns and from how the earlier updates fared.

    `before` and `weekdays` are those of the last observed sessions and of the one in progress, whose
    returns so far are `latest`.
    """
    count, past = len(latest), history.returns[-len(weekdays) :]
    so_far = np.vstack([past[1:, :count], latest])
    last_rest = np.square(past[:, count:]).sum(axis=1)
    rest = np.append(last_rest[1:], 0)  # no row looks at its own outcome, so the last is never used
    remaining = before.increments[:, count:]
    expected = remaining.sum(axis=1)
    guesses = _guesses(so_far, before.increments, last_rest / expected)
    outcome = rest / expected
    factor = _combine(guesses, outcome, _prior(count))
    factor *= _weekday_effect(np.minimum(outcome / factor, _LARGEST_SURPRISE), weekdays)
    log_errors = np.log(np.where(outcome > 0, outcome / factor, np.nan))
    spread = _earlier(running_variance(log_errors), 0) - sampling_noise(remaining)[1]
    return Outlook(factor[:, None] * remaining, np.maximum(spread, 0))


def _guesses(so_far: Array, increments: Array, last_rest: Array) -> Array:
    """As multiples of the forecast: itself, the last session, the recent level, the mean level, the fall."""
    count = so_far.shape[1]
    surprises = np.abs(so_far) / np.sqrt(increments[:, :count])
    recent = np.average(surprises, axis=1, weights=recency_weights(count, increments.shape[1]))
    fall = np.minimum(so_far.sum(axis=1), 0) ** 2 / increments[:, :count].sum(axis=1)
    levels = np.pi / 2 * np.column_stack([recent, surprises.mean(axis=1)]) ** 2
    return np.column_stack([np.ones_like(fall), last_rest, levels, fall])


def _prior(count: int) -> Array:
    """The first few returns say little, so their weight grows with their number."""
    trust = count / (count + 3)
    return np.array([0.9 - 0.4 * trust, 0.15, 0.4 * trust, 0, 0.08 * trust])


def _combine(guesses: Array, outcome: Array, prior: Array) -> Array:
    """Least squares on relative errors, which is one scoring step from the prior towards the least QLIKE."""
    first = guesses @ prior
    relative = np.minimum(outcome / first, _LARGEST_SURPRISE)
    fits = expanding_ridge(guesses / first[:, None], relative, prior, _PENALTY)
    weights = np.maximum(_earlier(fits.coefficients, prior), 0)
    weights[:, 0] = np.maximum(weights[:, 0], _LEAST_WEIGHT)
    return np.einsum("ij,ij->i", weights, guesses)


def _weekday_effect(ratios: Array, weekdays: Rows) -> Array:
    """The mean ratio of outcome to forecast on earlier sessions of the same weekday."""
    effect = np.empty_like(ratios)
    for weekday in np.unique(weekdays):
        same = ratios[weekdays == weekday]
        means = (np.cumsum(same) + _WEEKDAY_PRIOR) / (np.arange(len(same)) + 1 + _WEEKDAY_PRIOR)
        effect[weekdays == weekday] = _earlier(means, 1)
    return effect


def _earlier(series: Array, first: Array | float) -> Array:
    return np.concatenate([[first], series[:-1]])
