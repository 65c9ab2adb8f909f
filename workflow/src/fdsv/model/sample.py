"""One stock's returns, checked and reduced to what Procedures A, B and C need."""

from functools import cached_property

import numpy as np

from fdsv.errors import FdsvError
from fdsv.model import curves, fast_curves, procedures
from fdsv.model.asymptotics import innovation_kurtosis, standard_errors
from fdsv.model.autoregression import toeplitz
from fdsv.model.curves import Array
from fdsv.model.procedures import Estimate

# A variance of log g below this is rounding error: every day has the same Q.
_NEGLIGIBLE = 1e-18


class Sample:
    """Built from N × m log returns. It refuses too few days for an autoregression of this order.

    `fast` pays Numba's start for a quicker fit, which is worth it over many stocks.
    """

    def __init__(self, returns: Array, order: int, fast: bool = False) -> None:
        self.returns = returns
        self.order = order
        if fast:
            self._daily_log_q, self.gamma = fast_curves.variation_moments(returns, order)
        else:
            self._daily_log_q = self.log_q[:, -1]
        self.n_days, self.intervals = returns.shape
        self.observed = ~np.isnan(self._daily_log_q)
        self.n_observed = int(np.count_nonzero(self.observed))
        self._solved: dict[tuple[str, int], tuple[Array, Array]] = {}
        self._require_days()

    @cached_property
    def log_q(self) -> Array:
        return curves.log_variation(self.returns)

    @cached_property
    def gamma(self) -> Array:
        """The autocovariances of log Q / 2, with a row for each time and a column for each lag."""
        return curves.autocovariances(self.log_q, self.order)

    @cached_property
    def n_left_out(self) -> int:
        """How many points of Q, on days with prices, are zero and so have no logarithm."""
        days_without_prices = int(np.isnan(self.returns[:, 0]).sum())
        return int(np.count_nonzero(np.isnan(self.log_q))) - days_without_prices * self.intervals

    @cached_property
    def eta(self) -> float:
        """The kurtosis of the innovations of log g."""
        _, phi = self._solution("A", 1)
        return float(innovation_kurtosis(self._daily_log_q, phi))

    def estimate(self, procedure: str, alpha_steps: int = 1, bias_correct: bool = False) -> Estimate:
        if bias_correct and self.order != 1:
            raise FdsvError("The bias correction exists for order 1 only. Drop bias_correct, or use order 1.")
        corrected_for = self.n_observed if bias_correct else None
        return procedures.with_variance(*self.coefficients(procedure, alpha_steps), corrected_for)

    def standard_errors(self, estimate: Estimate) -> Array:
        return standard_errors(estimate, self.eta, self.n_observed)

    def coefficients(self, procedure: str, alpha_steps: int) -> tuple[Array, Array]:
        """The mean of Γ over the times that a procedure uses, and its φ."""
        if not 1 <= alpha_steps <= self.intervals:
            raise FdsvError(
                f"alpha_steps is {alpha_steps}, but a session has {self.intervals} intervals. "
                f"Choose it from 1 to {self.intervals}."
            )
        self._require_solution(procedure, alpha_steps)
        return self._solution(procedure, alpha_steps)

    def _solution(self, procedure: str, alpha_steps: int) -> tuple[Array, Array]:
        key = procedure, 1 if procedure == "A" else alpha_steps
        if key not in self._solved:
            self._solved[key] = procedures.coefficients(self.gamma, *key)
        return self._solved[key]

    @cached_property
    def _first_usable(self) -> int:
        """The interval, counted from 1, from which on the Yule-Walker equations all have a solution."""
        usable = np.isfinite(self.gamma).all(axis=1) & (self.gamma[:, 0] > _NEGLIGIBLE)
        if self.order > 1:
            usable &= np.linalg.det(toeplitz(np.where(usable[:, None], self.gamma, 0)[:, :-1])) != 0
        return int(np.flatnonzero(~usable).max(initial=-1)) + 2

    def _require_solution(self, procedure: str, alpha_steps: int) -> None:
        first = self._first_usable
        if first > self.intervals:
            raise FdsvError("Every day has the same variance, so there is no autoregression to estimate.")
        if range(1, self.intervals + 1)[procedures.times_used(procedure, alpha_steps)].start < first:
            raise FdsvError(
                f"Too few days have moved before interval {first} for Procedure {procedure}. "
                f"Set alpha_steps to {first} or more, or use Procedure A."
            )

    def _require_days(self) -> None:
        if self.n_observed == 0 and not np.isnan(self.returns).all():
            raise FdsvError(
                "The prices are constant within every day, so there is no volatility to estimate."
            )
        # Each of the p + 2 parameters, the mean included, should rest on at least two residuals.
        needed = 2 * (self.order + 2)
        runs = np.convolve(self.observed, np.ones(self.order + 1)) if self.n_days else np.zeros(0)
        if np.count_nonzero(runs == self.order + 1) < needed:
            raise FdsvError(
                f"Too few days for order {self.order}: it needs {needed + self.order} in a row on which "
                f"the price moves, and there are {self.n_observed} such days in all. "
                "Give more days or a lower order."
            )
