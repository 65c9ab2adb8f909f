"""The bands' formulas, against paths drawn from the law that they assume."""

import numpy as np
import pytest
from scipy.stats import norm

from fdsv.model.forecasting.outlook import Outlook, sampling_noise
from fdsv.model.shapes import SHAPES

PATHS = 60_000


def draw(increments, spread):
    rng = np.random.default_rng(0)
    scale = np.exp(np.sqrt(spread) * rng.standard_normal((PATHS, 1)) - spread / 2)
    return np.sqrt(scale * increments) * rng.standard_normal((PATHS, len(increments)))


@pytest.mark.parametrize("intervals", [1, 6, 78])
@pytest.mark.parametrize("spread", [0, 0.3, 1.5])
def test_bands_and_quantiles_hold_their_share_of_paths(intervals, spread):
    outlook = Outlook(SHAPES["u_shape"].variances(intervals), np.array(spread))
    paths = draw(*outlook).cumsum(axis=1)
    for level in (0.5, 0.95, 0.99):
        error = 4 * np.sqrt(level * (1 - level) / PATHS)
        assert (abs(paths) < outlook.half_width(level)).mean(axis=0) == pytest.approx(level, abs=error)
        assert (paths[:, -1] > outlook.quantile(1 - level)[-1]).mean() == pytest.approx(level, abs=error)
        together = (abs(paths) < outlook.simultaneous_half_width(level)).all(axis=1).mean()
        # The correction for a discrete grid is an approximation: allow a tenth of the miss rate.
        assert together == pytest.approx(level, abs=error + (1 - level) / 10)


def test_a_known_scale_gives_the_normal_band():
    outlook = Outlook(np.array([1.0, 3.0]), np.array(0.0))
    assert outlook.half_width(0.95) == pytest.approx(norm.ppf(0.975) * np.array([1, 2]))


def test_sampling_noise_is_that_of_log_q():
    increments = np.full(6, 0.5)
    noise = np.log(np.square(draw(increments, 0)).sum(axis=1) / 3)
    assert sampling_noise(increments) == pytest.approx((noise.mean(), noise.var()), abs=0.01)
