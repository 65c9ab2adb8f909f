"""Draws from the model."""

import numpy as np

from fdsv.model.autoregression import model_autocovariances, require_causal, toeplitz
from fdsv.model.curves import Array


def generator(seed: int, *stream: int) -> np.random.Generator:
    """An independent stream, so that a draw never depends on which job makes it."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream)))


def latent_path(shocks: Array, phi: Array, sigma2: float) -> Array:
    """log g from standard normal shocks, started in its stationary law. Days are on the last axis."""
    require_causal(phi)
    order, n_days = len(phi), shocks.shape[-1]
    start = min(order, n_days)
    root = np.linalg.cholesky(toeplitz(model_autocovariances(phi, sigma2, start - 1)))
    by_day = np.moveaxis(shocks, -1, 0)
    path = np.ascontiguousarray(by_day * np.sqrt(sigma2))
    # Plain sums rather than matrix products, whose rounding would depend on the size of the batch.
    for day in range(start):
        path[day] = sum(root[day, j] * by_day[j] for j in range(day + 1))
    for day in range(order, n_days):
        for lag in range(order):
            path[day] += phi[lag] * path[day - lag - 1]
    return np.ascontiguousarray(np.moveaxis(path, 0, -1))


def draw_returns(rng: np.random.Generator, n_days: int, variances: Array, phi: Array, sigma2: float) -> Array:
    """N × m increments of R, where `variances` are those of G."""
    log_g = latent_path(rng.standard_normal(n_days), phi, sigma2)
    return np.exp(log_g)[:, None] * np.sqrt(variances) * rng.standard_normal((n_days, len(variances)))


def to_prices(returns: Array, opens: Array | float = 100.0) -> Array:
    """N × (m + 1) prices, from each day's open and increments."""
    return np.reshape(opens, (-1, 1)) * np.exp(np.cumsum(np.pad(returns, ((0, 0), (1, 0))), axis=1))
