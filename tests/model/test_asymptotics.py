import numpy as np
import pytest
from statsmodels.tools.numdiff import approx_fprime
from statsmodels.tsa.arima_process import arma_acovf

from fdsv.model.asymptotics import bartlett_matrix, innovation_kurtosis, limit_variances
from fdsv.model.autoregression import model_autocovariances
from fdsv.model.procedures import Estimate, estimate
from fdsv.model.simulation import latent_path

PHIS = [np.array(phi) for phi in ([0.55], [-0.9], [0.5, 0.3], [0.4, -0.3, 0.2], [0.2, 0.1, 0, 0.4])]


@pytest.mark.parametrize("phi", PHIS)
def test_model_autocovariances_are_statsmodels(phi):
    expected = arma_acovf(np.r_[1, -phi], [1], nobs=12, sigma2=0.25)
    np.testing.assert_allclose(model_autocovariances(phi, 0.25, 11), expected)


def test_gaussian_first_order_limits():
    limits = limit_variances(Estimate(np.array([0.55]), np.array(0.25)), eta=3)
    np.testing.assert_allclose(limits, [0.6975, 0.125])


@pytest.mark.parametrize("phi", PHIS)
@pytest.mark.parametrize("eta", [3, 9])
def test_closed_form_is_the_delta_method_on_bartletts_matrix(phi, eta):
    kappa = model_autocovariances(phi, 0.25, len(phi))
    gradient = approx_fprime(kappa, lambda gamma: estimate(gamma[None], "A").values, centered=True)
    expected = np.diag(gradient @ bartlett_matrix(phi, 0.25, eta) @ gradient.T)
    np.testing.assert_allclose(limit_variances(Estimate(phi, np.array(0.25)), eta), expected, rtol=1e-5)


def test_kurtosis_is_that_of_the_innovations_and_skips_unobserved_days():
    shocks = np.random.default_rng(0).choice([-1.0, 1.0], 20_000)
    series = latent_path(shocks, np.array([0.8]), 0.25)
    series[100:200] = np.nan
    assert innovation_kurtosis(series, np.array([0.8])) == pytest.approx(1, abs=0.01)
