"""The default forecast: a regression for the level of the session, times the recent intraday profile."""

from dataclasses import dataclass

import numpy as np

from fdsv.model.curves import Array
from fdsv.model.forecasting.history import MIN_SESSIONS, History
from fdsv.model.forecasting.intraday import revise
from fdsv.model.forecasting.outlook import Outlook, sampling_noise
from fdsv.model.forecasting.running import Rows, expanding_ridge

# A constant, then History.predictors. Until the data say otherwise, the four measures count alike.
_PRIOR = np.array([0, 0.25, 0.25, 0.25, 0.25, 0])
_PENALTY = np.array([0, 30, 30, 30, 30, 30])
# Forecasts from fewer sessions than this are too poor for the update to learn from.
FIRST_TARGET = 10


@dataclass(frozen=True)
class LongMemory:
    history: History
    weekdays: Rows  # of every session, and then of the one to forecast; all alike where they are unknown
    ahead: int = 1

    def before_open(self) -> Outlook:
        return self.all_before_open(self.history.n_observed).take(0)

    def given(self, so_far: Array) -> Outlook:
        return self.all_given(self.all_before_open(), so_far).take(-1)

    def all_before_open(self, first: int = FIRST_TARGET) -> Outlook:
        """The forecast made for each observed session from `first` on, and then for the one to come."""
        history = self.history
        design = np.column_stack([np.ones(history.n_observed), history.predictors])
        log_q = np.log(history.variation)
        origins = np.arange(first - 1, history.n_observed)
        # After a gap too long to have a regression of its own, take the longest lead that has one.
        leads = np.minimum(
            history.leads(self.ahead)[origins], np.maximum((origins + 3 - MIN_SESSIONS) // 2, 1)
        )
        mean, variance = np.empty((2, len(origins)))
        for lead in np.unique(leads):
            these = leads == lead
            ends = origins[these] - lead
            fits = expanding_ridge(design[:-lead], log_q[lead:], _PRIOR, _PENALTY, ends)
            mean[these] = np.einsum("ij,ij->i", fits.coefficients, design[origins[these]])
            variance[these] = fits.residual_squares / ends
        shares = history.shares(first - 1)
        noise_mean, noise_variance = sampling_noise(shares)
        spread = np.maximum(variance - noise_variance, 0)
        return Outlook(np.exp(mean - noise_mean + spread / 2)[:, None] * shares, spread)

    def all_given(self, before: Outlook, so_far: Array) -> Outlook:
        """The same forecasts, each updated as late in its session as `so_far` is in the one to come."""
        weekdays = self.weekdays[np.append(self.history.observed, True)]
        return revise(before, self.history, so_far, weekdays[-len(before.spread) :])
