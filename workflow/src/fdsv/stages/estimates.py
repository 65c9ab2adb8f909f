"""One stock's estimates, as rows of `estimates.csv`."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from fdsv.errors import FdsvError
from fdsv.model.asymptotics import normal_quantile
from fdsv.model.procedures import PROCEDURES, parameter_names, with_variance
from fdsv.model.sample import Sample

_Z95 = normal_quantile(0.95)


class EstimateRow(NamedTuple):
    symbol: str
    n_days: int
    procedure: str
    order: int
    alpha_steps: int
    bias_corrected: bool
    parameter: str
    estimate: float
    std_error: float
    ci_low: float
    ci_high: float


class Failure(NamedTuple):
    """A row of `not_fitted.csv`."""

    symbol: str
    procedure: str
    alpha_steps: int
    reason: str


def article_rows(symbol: str, sample: Sample, alpha_steps: Sequence[int]) -> Iterator[EstimateRow | Failure]:
    """A, B and C at each α, and at order 1 their bias-corrected twins, with 95% intervals."""
    solved = {}
    for alpha, procedure in product(alpha_steps, PROCEDURES):
        try:
            solved[procedure, sample.order, alpha] = sample.coefficients(procedure, alpha)
        except FdsvError as error:
            yield Failure(symbol, procedure, alpha, str(error))
    if not solved:
        return
    # One call for all the procedures costs no more than a call for one.
    mean_gamma, phi = map(np.array, zip(*solved.values(), strict=True))
    names = parameter_names(sample.order)
    for corrected in (False, True) if sample.order == 1 else (False,):
        found = with_variance(mean_gamma, phi, sample.n_observed if corrected else None)
        columns = found.values.tolist(), sample.standard_errors(found).tolist()
        for setup, values, errors in zip(solved, *columns, strict=True):
            for name, value, spread in zip(names, values, errors, strict=True):
                ends = value - _Z95 * spread, value + _Z95 * spread
                yield EstimateRow(symbol, sample.n_days, *setup, corrected, name, value, spread, *ends)
