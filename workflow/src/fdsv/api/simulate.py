"""`fdsv.simulate`."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from fdsv.errors import FdsvError
from fdsv.model.shapes import Shape, named_shape
from fdsv.model.simulation import draw_returns, generator, to_prices


def simulate(
    n_days: int,
    shape: str | Sequence[float] = "u_shape",
    phi: float | Sequence[float] = 0.55,
    sigma2: float = 0.25,
    intervals: int = 78,
    seed: int = 0,
) -> pd.DataFrame:
    """Draw prices from the model, as `fit` takes them: n_days × (intervals + 1), each day opening at 100.

    `shape` is "flat", "slope", "sine", "u_shape", or σ at evenly spaced times from open to close.
    `phi` is one coefficient, or several for a higher order.
    """
    for name, value, least in (("n_days", n_days, 1), ("intervals", intervals, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise FdsvError(f"{name} must be a whole number of at least {least}, but is {value!r}.")
    if not 0 < sigma2 < np.inf:
        raise FdsvError(f"sigma2 must be positive, but is {sigma2}.")
    variances = (named_shape(shape) if isinstance(shape, str) else Shape(values=shape)).variances(intervals)
    returns = draw_returns(generator(seed), n_days, variances, np.array(phi, float, ndmin=1), sigma2)
    with np.errstate(over="ignore"):
        prices = to_prices(returns)
    if not (np.isfinite(prices).all() and prices.min() > np.finfo(float).tiny):
        raise FdsvError("The volatility grew too large for prices to hold. Lower sigma2, phi or the shape.")
    return pd.DataFrame(prices).rename_axis(index="day", columns="step")
