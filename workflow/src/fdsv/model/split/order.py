"""Whether AR(p) suffices, and which p to take. Both allow for the noise."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from fdsv.errors import FdsvError
from fdsv.model.curves import Array
from fdsv.model.split.estimator import SplitFit, can_fit, covariance_of_sum, lagged
from fdsv.model.split.halves import Halves

# The level at which tables and figures count a test as rejecting.
TEST_SIZE = 0.05
HIGHEST_ORDER = 10
TESTED_LAGS = 5
# A short sample looks at fewer lags: one for each so many days.
_DAYS_PER_LAG = 25


class OrderTest(NamedTuple):
    statistic: float
    p_value: float
    # One for each of the lags p + 1, p + 2.., standard normal under AR(p).
    scores: Array


def order_test(fit: SplitFit) -> OrderTest:
    """A score test: under AR(p), no day before the last p helps to predict the residual."""
    extra = min(max(fit.n_windows // _DAYS_PER_LAG, 1), TESTED_LAGS)
    return _score_test(fit, fit.order + extra)


def best_fit(halves: Halves) -> SplitFit:
    """The order by BIC, with the score statistic against the highest order in the place of the deviance."""
    highest = min(halves.n_observed // _DAYS_PER_LAG, HIGHEST_ORDER)
    penalty = np.log(halves.n_observed)

    def criterion(fit: SplitFit) -> float:
        return fit.order * penalty + (_score_test(fit, highest).statistic if fit.order < highest else 0)

    best = SplitFit(halves, 1)
    lowest = criterion(best)
    for order in range(2, highest + 1):
        if order * penalty >= lowest or not can_fit(halves, order):
            break
        fit = SplitFit(halves, order)
        if (value := criterion(fit)) < lowest:
            best, lowest = fit, value
    return best


def _score_test(fit: SplitFit, last_lag: int) -> OrderTest:
    # These days' noise is not in the residual, so they need no correction for it.
    earlier = lagged(fit.halves.level, last_lag)[fit.order + 1 :]
    slopes = earlier @ fit.windows[1:].T / fit.n_windows
    terms = earlier * fit.residuals - slopes @ fit.phi_influence
    total, covariance = terms.sum(axis=1), covariance_of_sum(terms, fit.order)
    try:
        statistic = float(total @ np.linalg.solve(covariance, total))
    except np.linalg.LinAlgError:
        raise FdsvError(f"Too few days lie {last_lag} apart to check the order. Give more days.") from None
    return OrderTest(statistic, float(chdtrc(len(total), statistic)), total / np.sqrt(np.diag(covariance)))
