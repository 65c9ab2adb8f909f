"""Each day's log g, by the Kalman smoother."""

import numpy as np

from fdsv.model.curves import Array
from fdsv.model.split.estimator import SplitFit


def smoothed_level(fit: SplitFit) -> tuple[Array, Array]:
    """log g and its standard error on every day, the unobserved ones included."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    halves, (phi, sigma2) = fit.halves, fit.estimate
    level = np.where(halves.observed, halves.level, np.nan)
    model = SARIMAX(level, order=(fit.order, 0, 0), measurement_error=True)
    smoothed = model.smooth([*phi, halves.noise_variance, sigma2], return_ssm=True)
    # The measurements are centred, so the unknown sample mean of log g adds to every day's error.
    variance = np.maximum(smoothed.smoothed_state_cov[0, 0], 0) + fit.mean_variance
    return smoothed.smoothed_state[0], np.sqrt(variance)
