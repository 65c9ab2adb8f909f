"""Real prices, where they are at hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from prices.made import bars, load, load_warned, only, row

from fdsv.model.curves import log_returns
from fdsv.model.sample import Sample


@pytest.fixture(scope="module")
def market(real_data):
    return load(real_data / "market", min_sessions=250)


def vendor(real_data, name, **settings):
    return load_warned(real_data / "vendors" / name, **settings)[0]


def test_estimates_equal_those_of_a_separate_implementation(real_data, market):
    for expected in pd.read_csv(real_data / "market_expected.csv").itertuples():
        sample = Sample(log_returns(market[expected.symbol].to_numpy()), 1)
        estimate = sample.estimate(expected.procedure)
        assert sample.n_days == expected.n_days
        assert_allclose(
            [estimate.phi[0], estimate.sigma2], [expected.phi, expected.sigma2], rtol=0, atol=1e-5
        )


@pytest.mark.parametrize(
    ("name", "symbol", "days"),
    [("eodhd", "AAPL", 749), ("dukascopy", "HD", 566), ("tradingview", "SPY", 257), ("ibkr", "QQQ", 62)],
)
def test_vendors_equal_the_market(real_data, market, name, symbol, days):
    assert_array_equal(only(vendor(real_data, name)), market[symbol][:days])


@pytest.mark.parametrize(
    ("name", "settings", "zone", "stamps"),
    [
        ("alpaca", {}, "as in the file", "start"),
        ("alphavantage", {}, "America/New_York", "end start end"),
        ("firstrate", {}, "America/New_York", "start start start"),
        ("stooq", {"max_missing": 0.9}, "Europe/Berlin", "start start start"),
        ("tab_15min", {"interval_minutes": 15}, "UTC", "start"),
        ("taq", {}, "America/New_York", ""),
        ("thin", {"max_missing": 0.3}, "UTC", "start"),
        ("yfinance", {"max_missing": 0.8}, "as in the file", "start start"),
    ],
)
def test_vendors_load_on_the_right_clock(real_data, name, settings, zone, stamps):
    loaded = vendor(real_data, name, **settings)
    read = loaded.files[loaded.files["error"] == ""]
    assert loaded.report["kept"].all()
    assert set(read["clock"].str.removesuffix(" (inferred)")) == {zone}
    assert " ".join(read["stamp"].str.removesuffix(" (inferred)")) == stamps
    assert loaded.files.drop(read.index)["error"].str.contains("daily bars").all()


def test_end_stamped_apple_moves_with_the_markets(real_data, market):
    ours = vendor(real_data, "alphavantage")["AAPL"].loc["2021":]
    returns = [log_returns(prices.to_numpy()).ravel() for prices in (ours, market["AAPL"].loc[ours.index])]
    assert np.corrcoef(returns)[0, 1] > 0.99


def test_one_and_five_minute_bars_agree(real_data):
    grids = [only(vendor(real_data, f"firstrate/SPY_{n}min_sample.txt")) for n in (1, 5)]
    assert_array_equal(*grids)


def test_a_vendors_daily_bars_serve_as_the_daily_file(real_data):
    ranges = real_data / "vendors" / "tab_15min" / "AAPLUSUSD_D1.csv.gz"
    report = row(vendor(real_data, "tab_15min", daily=ranges, interval_minutes=15))
    assert report.kept
    assert "Rule 3 was skipped" not in report.notes
    assert "Rules 1 and 3" not in report.notes


def test_crsp_follows_a_stock_through_its_tickers(real_data):
    table = bars("2015-12-29", days=3, level=7.5).assign(symbol="EGAS")
    loaded, _ = load_warned(table, daily=real_data / "vendors" / "crsp" / "USPrices_FIRST.csv")
    assert (row(loaded).symbol, row(loaded).ticker, row(loaded).notes.count("skipped")) == (
        "10001",
        "EGAS",
        0,
    )
