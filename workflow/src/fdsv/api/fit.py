"""`fdsv.fit`."""

import warnings
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fdsv.api.fit_procedures import article_outcome, registered_outcome, split_outcome
from fdsv.api.fit_result import Fit
from fdsv.errors import FdsvError, FdsvWarning
from fdsv.model.curves import log_returns, price_grid
from fdsv.model.procedures import PROCEDURES
from fdsv.model.registry import ESTIMATORS
from fdsv.model.sample import Sample
from fdsv.model.split.estimator import SPLIT
from fdsv.model.split.halves import Halves
from fdsv.model.split.order import best_fit


def fit(
    prices: pd.DataFrame | ArrayLike,
    procedure: str = "A",
    order: int | str = 1,
    alpha_steps: int = 1,
    bias_correct: bool = False,
) -> Fit:
    """Estimate the model from one stock's prices: sessions × (m + 1), a row of NaN for an unobserved day.

    `procedure` is the article's "A", "B" or "C", or "split", which allows for the noise in log Q.
    `order` is that of the autoregression, or "auto" to select it.
    B and C average from interval `alpha_steps` on.
    `bias_correct` applies the article's order-1 correction to A, B or C; "split" always has its own.
    """
    check_arguments(procedure, order, alpha_steps, bias_correct)
    alpha_steps, bias_correct = int(alpha_steps), bool(bias_correct)
    returns = log_returns(price_grid(prices))
    sample = Sample(returns, 1 if order == "auto" else int(order))
    if alpha_steps > sample.intervals:
        raise FdsvError(f"alpha_steps is {alpha_steps}, but a session has only {sample.intervals} intervals.")
    if order == "auto":
        sample = Sample(returns, best_fit(Halves(returns)).order)

    if procedure in PROCEDURES:
        outcome = article_outcome(sample, procedure, alpha_steps, bias_correct)
    elif procedure == SPLIT:
        outcome = split_outcome(sample)
    else:
        outcome = registered_outcome(sample, procedure)
    for doubt in outcome.doubts:
        warnings.warn(doubt, FdsvWarning, stacklevel=2)
    frame = prices if isinstance(prices, pd.DataFrame) else pd.DataFrame(prices)
    return Fit(frame, sample, outcome, procedure, alpha_steps, bias_correct)


def check_arguments(procedure: object, order: object, alpha_steps: object, bias_correct: object) -> None:
    built_in = [*PROCEDURES, SPLIT]
    if not isinstance(procedure, str) or procedure not in [*built_in, *ESTIMATORS]:
        raise FdsvError(f"There is no procedure {procedure!r}. Use {', '.join([*built_in, *ESTIMATORS])}.")
    if not (is_count(order) or (isinstance(order, str) and order == "auto")):
        raise FdsvError(f'order must be a whole number of at least 1, or "auto", but is {order!r}.')
    if not is_count(alpha_steps):
        raise FdsvError(f"alpha_steps must be a whole number of at least 1, but is {alpha_steps!r}.")
    if not isinstance(bias_correct, bool | np.bool_):
        raise FdsvError(f"bias_correct must be True or False, but is {bias_correct!r}.")
    if bias_correct and procedure not in built_in:
        raise FdsvError(f"The estimator {procedure!r} has no bias correction. Drop bias_correct.")


def is_count(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 1
