"""TAQ trades and CRSP daily files."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from prices.made import bars, daily, grid, later, load, load_warned, only, row

from fdsv import FdsvError

TABLE = bars()


def trades(table):
    """Three trades a bar, with its open first and its close last."""
    parts = [(0.01, table["open"]), (2.2, table["open"] + 0.05), (4.99, table["close"])]
    tape = pd.concat([later(table, minutes).assign(price=price) for minutes, price in parts])
    return tape.sort_values("timestamp")[["timestamp", "price"]].assign(corr="00", cond="@F I")


def wrds(tape, root="BRK", suffix="B"):
    times = tape["timestamp"].dt
    return pd.DataFrame(
        {
            **{"DATE": times.strftime("%Y%m%d"), "TIME_M": times.strftime("%-H:%M:%S.%f000"), "EX": "N"},
            **{"SYM_ROOT": root, "SYM_SUFFIX": suffix, "TR_SCOND": tape["cond"], "SIZE": 100},
            **{"PRICE": tape["price"], "TR_CORR": tape["corr"]},
        }
    )


@pytest.mark.parametrize("direction", [1, -1])
def test_wrds_trades_less_those_that_do_not_count(tmp_path, monkeypatch, direction):
    monkeypatch.setattr("fdsv.prices.reading.text.BLOCK_BYTES", 5000)
    wrong = [
        ("01", "@"),
        ("07", ""),
        ("08", "@"),
        ("10", "@"),
        ("12", "@"),
        ("00", "@  Z"),
        ("00", "U"),
        ("00", "4 B"),
    ]
    bad = later(TABLE[: len(wrong)], 4.995).assign(price=1.0)
    bad[["corr", "cond"]] = wrong
    tape = pd.concat([trades(TABLE), bad]).sort_values("timestamp", ignore_index=True)[::direction]
    pd.concat([wrds(tape), wrds(tape, "F", "")]).to_csv(tmp_path / "query.csv", index=False)
    market = load(tmp_path)
    assert list(market) == ["BRK.B", "F"]
    assert_array_equal(market["BRK.B"], grid(TABLE))
    assert market.report[["rows_voided", "rows_used"]].to_numpy().tolist() == [[8, 936]] * 2


def test_a_few_taq_trades_are_in_new_york_time():
    market = load(wrds(trades(TABLE[20:30])), max_missing=1)
    assert only(market)[0, 30] == TABLE["close"][29]


def test_daily_taq_files_take_their_date_from_their_name(tmp_path):
    tape = trades(TABLE)
    for date, day in tape.groupby(tape["timestamp"].dt.strftime("%Y%m%d")):
        lines = [
            f"{trade.timestamp:%H%M%S%f}000|N|BRK B|@   |100|{trade.price}|00" for trade in day.itertuples()
        ]
        header = "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Trade Correction Indicator"
        (tmp_path / f"EQY_US_ALL_TRADE_{date}").write_text(
            "\n".join([header, *lines, f"END|{date}|234||||\n"])
        )
    assert_array_equal(load(tmp_path)["BRK B"], grid(TABLE))


@pytest.mark.parametrize("direction", [1, -1])
def test_trades_on_a_grid_point_and_in_one_second(direction):
    tape = trades(TABLE)
    times = ["09:29:59", "09:30:00", "09:30:00", "09:35:00", "09:35:00", "16:00:00", "16:00:01"]
    edges = pd.DataFrame(
        {"timestamp": pd.to_datetime([f"2022-03-10 {time}" for time in times]), "price": np.arange(97.0, 104)}
    )
    edges["timestamp"] = edges["timestamp"].dt.tz_localize("America/New_York")
    tape = pd.concat([tape, edges]).sort_values("timestamp", kind="stable")[::direction]
    assert only(load(tape))[0, [0, 1, 78]].tolist() == [98, 101, 102]


def crsp(table, permno, ticker, **more):
    ranges = daily(table)
    dates = pd.to_datetime(ranges["date"]).dt.strftime("%Y%m%d")
    columns = {
        "PERMNO": permno,
        "date": dates,
        "TICKER": ticker,
        "BIDLO": ranges["low"],
        "ASKHI": ranges["high"],
    }
    return pd.DataFrame({**columns, "PRC": ranges["low"], "CFACPR": 1.0, **more})


@pytest.fixture
def with_crsp(tmp_path):
    def run(prices, *listings, names=None):
        pd.concat(listings).rename(columns=names or {}).to_csv(tmp_path / "crsp.csv", index=False)
        table = pd.concat([table.assign(symbol=symbol) for symbol, table in prices])
        return load_warned(table, daily=tmp_path / "crsp.csv", max_missing=1)

    return run


CIZ = {"date": "DlyCalDt", "TICKER": "Ticker", "BIDLO": "DlyLow", "ASKHI": "DlyHigh", "CFACPR": "DlyCumFacPr"}


@pytest.mark.parametrize("names", [None, CIZ])
def test_crsp_files_with_negative_quotes_and_repeated_dates(with_crsp, names):
    listing = crsp(TABLE, 10001, "X", CFACPR=2.0)
    listing.loc[1, ["BIDLO", "ASKHI"]] *= -1
    listing.loc[2, ["BIDLO", "ASKHI"]] = 0
    market, _ = with_crsp([("X", TABLE)], listing, listing[:1], names=names)
    assert list(market) == ["10001"]
    assert_allclose(market["X"], grid(TABLE) / 2)
    assert (row(market).bad_prices, row(market).ticker) == (0, "X")


def test_a_stock_is_its_permno_across_ticker_changes_and_reuse(with_crsp):
    other = bars("2022-03-14", days=2, seed=1, level=20.0)
    market, _ = with_crsp(
        [("OLD", TABLE[:156]), ("NEW", TABLE[156:]), ("OLD", other)],
        *(crsp(TABLE[:156], 1, "OLD"), crsp(TABLE[156:], 1, "NEW"), crsp(other, 2, "OLD")),
        crsp(bars("2000-01-03"), 3, "OLD"),
    )
    assert list(market) == ["1", "2"]
    assert_array_equal(market["1"], grid(TABLE))
    assert_array_equal(market["2"], grid(other))
    assert market["OLD"].attrs["symbol"] == "2"


def test_a_ticker_that_is_lent_and_taken_back(with_crsp):
    ends, middle = pd.concat([TABLE[:78], TABLE[234:]]), TABLE[78:234]
    market, _ = with_crsp([("T", TABLE)], crsp(ends, 1, "T"), crsp(middle, 2, "T"))
    assert market.report["rows_used"].tolist() == [156, 156]
    assert_array_equal(market["2"], grid(middle))


def test_share_classes_are_told_apart(with_crsp):
    other = bars(seed=1, level=500.0)
    listings = (
        crsp(other, 1, "BRK", SHRCLS="A"),
        crsp(TABLE, 2, "BRK", SHRCLS="B"),
        crsp(TABLE, 3, "GOOGL", SHRCLS="A"),
    )
    market, _ = with_crsp([("BRK.A", other), ("brk-b", TABLE), ("GOOG.L", TABLE), ("BRK", TABLE)], *listings)
    assert dict(market.report[["symbol", "ticker"]].to_numpy()) == {
        "1": "BRK.A",
        "2": "brk-b",
        "3": "GOOG.L",
        "BRK": "BRK",
    }
    assert "several stocks" in market.report["notes"].iloc[-1]


def test_rows_outside_a_listing_are_counted(with_crsp):
    market, warned = with_crsp([("X", TABLE)], crsp(TABLE[:234], 1, "X"))
    assert (row(market).rows_unlisted, row(market).n_days) == (78, 3)
    assert "78 rows were left out" in warned


def test_a_bad_daily_file_is_named(with_crsp):
    with pytest.raises(FdsvError, match=r"daily file .*crsp\.csv: No column for `high`"):
        with_crsp([("X", TABLE)], crsp(TABLE, 1, "X").drop(columns="ASKHI"))
