import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.regression.linear_model import yule_walker

import fdsv
from fdsv.model.curves import log_returns, mean_curve, price_grid, volatility_curve
from fdsv.model.procedures import oracle
from fdsv.model.sample import Sample

seeds = st.integers(0, 10_000)
procedures = st.sampled_from("ABC")


def returns_of(n_days=120, intervals=12, **model):
    return log_returns(fdsv.simulate(n_days, intervals=intervals, **model).to_numpy())


def by_direct_loop(returns, procedure, order, alpha):
    """The definitions, one day and one time at a time."""
    n_days, intervals = returns.shape
    gamma = np.zeros((intervals, order + 1))
    for t in range(intervals):
        variation = {i: sum(r**2 for r in returns[i, : t + 1]) for i in range(n_days)}
        logs = {i: np.log(q) for i, q in variation.items() if q > 0}
        mean = sum(logs.values()) / len(logs)
        for h in range(order + 1):
            products = [(logs[i] - mean) * (logs[i + h] - mean) for i in logs if i + h in logs]
            gamma[t, h] = sum(products) / (4 * (len(products) + h))

    def solve(g):
        return np.linalg.solve([[g[abs(j - k)] for k in range(order)] for j in range(order)], g[1:])

    def average(curve):
        return np.trapezoid(curve[alpha - 1 :], axis=0) / (intervals - alpha)

    g = gamma[-1] if procedure == "A" else average(gamma)
    phi = average([solve(row) for row in gamma]) if procedure == "C" else solve(g)
    return [*phi, g[0] - phi @ g[1:]]


@pytest.mark.parametrize("order", [1, 2, 5])
def test_procedure_a_and_the_oracle_are_statsmodels_yule_walker(order):
    returns = returns_of(phi=[0.5, 0.3])
    level = np.log((returns**2).sum(axis=1)) / 2
    reference = yule_walker(level, order, method="mle", result_object=True)
    for estimate in (Sample(returns, order).estimate("A"), oracle(level, order)):
        np.testing.assert_allclose(estimate.values, [*reference.rho, reference.sigma**2], rtol=1e-9)


@given(seeds, procedures, st.integers(1, 3), st.integers(1, 11))
def test_equals_a_direct_loop_with_zeros_and_unobserved_days(seed, procedure, order, alpha):
    returns = returns_of(seed=seed)
    returns[5::9, :3] = 0
    returns[40] = 0
    returns[[0, 17, 18, 77]] = np.nan
    expected = by_direct_loop(returns, procedure, order, alpha)
    np.testing.assert_allclose(Sample(returns, order).estimate(procedure, alpha).values, expected, atol=1e-10)


@given(seeds, procedures, st.floats(0.2, 3))
def test_estimates_ignore_each_days_price_level_and_the_size_of_returns(seed, procedure, power):
    prices = fdsv.simulate(80, intervals=10, seed=seed).to_numpy()
    rescaled = prices**power * np.random.default_rng(seed).uniform(1e-3, 1e3, (80, 1))
    plain, other = (Sample(log_returns(p), 1).estimate(procedure).values for p in (prices, rescaled))
    np.testing.assert_allclose(other, plain, atol=1e-7)


@given(seeds, procedures)
def test_estimates_ignore_the_direction_of_time_between_days(seed, procedure):
    returns = returns_of(seed=seed)
    forward, backward = (Sample(r, 2).estimate(procedure).values for r in (returns, returns[::-1]))
    np.testing.assert_allclose(backward, forward, atol=1e-10)


def test_without_noise_every_procedure_is_the_oracle_and_the_curves_are_exact():
    log_g = np.random.default_rng(0).standard_normal(200)
    sigma = np.array([0.3, 0.1, 0.2, 0.4])
    sample = Sample(np.exp(log_g - log_g.mean())[:, None] * sigma / 2, order=2)
    for procedure in "ABC":
        np.testing.assert_allclose(sample.estimate(procedure).values, oracle(log_g, 2).values)
    np.testing.assert_allclose(volatility_curve(np.exp(mean_curve(sample.log_q))), sigma)


def test_at_the_last_alpha_b_and_c_are_a():
    sample = Sample(returns_of(), 1)
    for procedure in "BC":
        np.testing.assert_allclose(sample.estimate(procedure, 12).values, sample.estimate("A").values)


def test_bias_correction_scales_phi_and_recomputes_the_variance():
    sample = Sample(returns_of(n_days=100), 1)
    gamma0, gamma1 = sample.gamma[-1]
    phi = 1.03 * gamma1 / gamma0
    np.testing.assert_allclose(sample.estimate("A", bias_correct=True).values, [phi, gamma0 - phi * gamma1])


def test_zeros_of_q_are_counted_apart_from_days_without_prices():
    returns = returns_of()
    returns[3, :2], returns[9], returns[20] = 0, 0, np.nan
    assert Sample(returns, 1).n_left_out == 2 + 12


def test_a_time_at_which_no_price_has_moved_names_the_alpha_that_works():
    returns = returns_of()
    returns[:, :2] = 0
    sample = Sample(returns, 1)
    with pytest.raises(fdsv.FdsvError, match="alpha_steps to 3"):
        sample.estimate("B", 2)
    assert np.isfinite([sample.estimate("B", 3).values, sample.estimate("A").values]).all()


@pytest.mark.parametrize(
    ("returns", "order", "message"),
    [
        (np.zeros((50, 5)), 1, "constant"),
        (np.full((50, 5), 0.01), 1, "same variance"),
        (returns_of(n_days=9), 2, "Too few days for order 2"),
        (np.where(np.arange(120)[:, None] % 2, np.nan, returns_of()), 1, "in a row"),
        (np.empty((0, 5)), 1, "Too few days"),
    ],
)
def test_samples_that_cannot_be_fitted_say_why(returns, order, message):
    with pytest.raises(fdsv.FdsvError, match=message):
        Sample(returns, order).estimate("A")


@pytest.mark.parametrize(
    ("prices", "message"),
    [([1, 2, 3], "shape"), ([[1, np.nan]], "partly"), ([[1, 0]], "positive"), ([["a", "b"]], "numbers")],
)
def test_malformed_prices_are_refused(prices, message):
    with pytest.raises(fdsv.FdsvError, match=message):
        price_grid(prices)
