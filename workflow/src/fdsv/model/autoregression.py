"""The latent AR(p): Yule-Walker, its inverse and residuals. Leading axes are batches."""

import numpy as np

from fdsv.errors import FdsvError
from fdsv.model.curves import Array


def toeplitz(gamma: Array) -> Array:
    lags = np.arange(gamma.shape[-1])
    return gamma[..., np.abs(lags[:, None] - lags)]


def yule_walker(gamma: Array) -> Array:
    """φ_1..φ_p from γ_0..γ_p."""
    if gamma.shape[-1] == 2:
        return gamma[..., 1:] / gamma[..., :1]
    return np.linalg.solve(toeplitz(gamma[..., :-1]), gamma[..., 1:, None])[..., 0]


def innovation_variance(gamma: Array, phi: Array) -> Array:
    return gamma[..., 0] - (phi * gamma[..., 1:]).sum(axis=-1)


def is_causal(phi: Array) -> bool:
    if len(phi) == 1:
        return bool(abs(phi[0]) < 1)
    # The margin catches unit roots, such as that of (0.5, 0.5), which rounding puts just inside.
    return bool(np.all(np.abs(np.roots([1, *-phi])) < 1 - 1e-10))


def require_causal(phi: Array) -> None:
    if not (len(phi) and np.isfinite(phi).all() and is_causal(phi)):
        raise FdsvError(
            f"phi = {phi.tolist()} is not causal, so log g has no stationary law. Every root of "
            "1 - phi1 z - ... - phip z^p must lie outside the unit circle; for order 1, take |phi| < 1."
        )


def model_autocovariances(phi: Array, sigma2: float, max_lag: int) -> Array:
    """κ_0..κ_max_lag of one causal AR(p)."""
    order = len(phi)
    equations = np.eye(order + 1)
    for lag in range(order + 1):
        np.subtract.at(equations[lag], np.abs(lag - np.arange(1, order + 1)), phi)
    kappa = np.zeros(max(max_lag, order) + 1)
    kappa[: order + 1] = sigma2 * np.linalg.inv(equations)[:, 0]
    for lag in range(order + 1, max_lag + 1):
        kappa[lag] = phi[::-1] @ kappa[lag - order : lag]
    return kappa[: max_lag + 1]


def residuals(centred: Array, phi: Array) -> Array:
    """The innovations of days p + 1..N, with days on the last axis; NaN where a day in them is."""
    order, n_days = phi.shape[-1], centred.shape[-1]
    lagged = (phi[..., [j]] * centred[..., order - j - 1 : n_days - j - 1] for j in range(order))
    return centred[..., order:] - sum(lagged)
