"""`fdsv.fit`."""

from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fdsv.api.fit_result import Fit, Labels
from fdsv.errors import FdsvError
from fdsv.model.curves import log_returns, price_grid
from fdsv.model.procedures import PROCEDURES, Estimate
from fdsv.model.registry import ESTIMATORS
from fdsv.model.sample import Sample


def fit(
    prices: pd.DataFrame | ArrayLike,
    procedure: str = "A",
    order: int | str = 1,
    alpha_steps: int = 1,
    bias_correct: bool = False,
) -> Fit:
    """Estimate the model from one stock's prices: sessions × (m + 1), a row of NaN for an unobserved day."""
    names = [*PROCEDURES, *ESTIMATORS]
    if not isinstance(procedure, str) or procedure not in names:
        raise FdsvError(f"There is no procedure {procedure!r}. Use {', '.join(names)}.")
    for name, value in (("order", order), ("alpha_steps", alpha_steps)):
        if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
            raise FdsvError(f"{name} must be a whole number of at least 1, but is {value!r}.")
    if not isinstance(bias_correct, bool | np.bool_):
        raise FdsvError(f"bias_correct must be True or False, but is {bias_correct!r}.")
    sample = Sample(log_returns(price_grid(prices)), int(order))
    if procedure in PROCEDURES:
        estimate = sample.estimate(procedure, alpha_steps, bias_correct)
        errors = sample.standard_errors(estimate)
    else:
        phi, sigma2 = ESTIMATORS[procedure](sample.returns, sample.order)
        estimate, errors = Estimate(np.asarray(phi), np.asarray(sigma2)), np.full(sample.order + 1, np.nan)
    labels = Labels.of(prices, sample.n_days)
    return Fit(sample, labels, procedure, int(alpha_steps), bool(bias_correct), estimate, errors)
