"""Departures from the article's simulations. Returns are m × N and single precision, for speed."""

import numpy as np

from fdsv.model.curves import Array


def student_shocks(rng: np.random.Generator, size: tuple[int, int], freedom: float) -> Array:
    """Student's t with variance 1, by Bailey's polar method, which is several times faster than NumPy's."""
    angle, radius = rng.random((2, *size), dtype=np.float32)
    return np.cos(2 * np.pi * angle) * np.sqrt((freedom - 2) * ((1 - radius) ** (-2 / freedom) - 1))


def add_jumps(returns: Array, rng: np.random.Generator, rate: float, sd: float) -> None:
    """Put one normal jump, at a random time, into a share `rate` of the days."""
    intervals, n_days = returns.shape
    days = np.flatnonzero(rng.random(n_days) < rate)
    returns[rng.integers(intervals, size=len(days)), days] += rng.normal(0, sd, len(days))


def rounded_to_cents(returns: Array, price: float) -> Array:
    """The returns that are seen when each day opens at `price` and every price is a whole number of cents."""
    path = np.zeros((len(returns) + 1, returns.shape[1]), returns.dtype)
    for step, row in enumerate(returns):
        np.add(path[step], row, out=path[step + 1])
    cents = np.maximum(np.rint(100 * price * np.exp(path)), 1)
    return np.log(cents[1:] / cents[:-1])
