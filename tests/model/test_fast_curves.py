"""The compiled curves agree with NumPy's, on every kind of day that a panel holds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fdsv
from fdsv.compiled import WORTH_COMPILING
from fdsv.model import curves, fast_curves
from fdsv.model.sample import Sample


@pytest.fixture(scope="module")
def prices():
    """Cents, so many returns are zero; with unobserved days, a still day, and moves of every size."""
    grid = fdsv.simulate(1501, seed=0).to_numpy().round(2)
    grid[[0, 40, 41, 1500]] = np.nan
    grid[7] = 100
    grid[100:300, 30:] *= np.append(np.linspace(0.9, 1.1, 190), np.logspace(-9, 9, 10))[:, None]
    assert grid.size > WORTH_COMPILING
    return grid


def test_returns_are_as_near_the_truth_as_numpys_and_zero_where_the_price_stands(prices):
    returns, wide = fast_curves.log_returns(prices), prices.astype(np.longdouble)
    assert_allclose(returns, curves.log_returns(prices), rtol=0, atol=4e-15)
    assert_allclose(returns, np.log(wide[:, 1:] / wide[:, :-1]).astype(float), rtol=1e-11)
    assert_array_equal(returns == 0, prices[:, 1:] == prices[:, :-1])


@pytest.mark.parametrize("kind", [np.uint16, np.int32])
def test_whole_numbers_give_the_returns_of_their_prices(kind):
    cents = np.rint(100 * fdsv.simulate(300, shape=[0.02], seed=0).to_numpy())
    cents[3], cents[5, 9:], cents[6, 9:] = np.nan, 65535, 1
    returns = fast_curves.log_returns(np.nan_to_num(cents).astype(kind))
    assert_allclose(returns, curves.log_returns(cents / 100), rtol=0, atol=4e-15)


@pytest.mark.parametrize("scale", [1e-100, 1, 1e3, 1e100])
def test_log_variation_is_right_to_a_few_bits(prices, scale):
    returns = scale * curves.log_returns(prices)
    log_q, _ = fast_curves.variation_moments(returns, 1)
    assert_allclose(log_q, curves.log_variation(returns)[:, -1], rtol=1e-15)


def test_autocovariances_count_the_same_pairs(prices):
    returns = curves.log_returns(prices)
    returns[:, 0] *= 0
    returns[::2, 1] *= 0
    expected = curves.autocovariances(curves.log_variation(returns), 3)
    assert np.isnan(expected[:2, 1]).all()
    assert_allclose(fast_curves.variation_moments(returns, 3)[1], expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("procedure", "ABC")
@pytest.mark.parametrize("order", [1, 3])
def test_the_estimates_are_the_same(prices, procedure, order):
    fast = Sample(fast_curves.log_returns(prices), order, fast=True).estimate(procedure)
    assert_allclose(fast.values, Sample(curves.log_returns(prices), order).estimate(procedure).values, 1e-11)
