"""Faults that real price files have."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from prices.made import bars, grid, later, load, load_warned, naive, ohlcv, only, row

from fdsv import FdsvError


def test_a_start_stamped_bar_at_the_close_is_no_79th_return():
    table = bars()
    extra = later(table[77::78]).assign(open=50.0, close=50.0)
    market = load(pd.concat([table, extra]))
    assert_array_equal(only(market), grid(table))
    assert row(market).rows_outside_hours == 4


def test_repeated_rows_are_removed_and_counted():
    market = load(pd.concat([bars(), bars()]))
    assert_array_equal(only(market), grid(bars()))
    assert row(market).rows_duplicate == 312


@pytest.mark.parametrize("direction", [1, -1])
def test_two_prices_for_one_bar_are_reported_and_neither_is_used(direction):
    table = bars()
    market, warned = load_warned(pd.concat([table, table[10:11].assign(close=101.5)])[::direction])
    assert only(market)[0, 11] == table["close"][9]
    assert row(market).rows_conflicting == 2
    assert "conflicting prices" in warned
    assert market.flags["date"].tolist() == [pd.Timestamp("2022-03-10")]


@pytest.mark.parametrize("nothing", [-1, 0, np.nan, np.inf])
def test_marks_for_no_trade_are_missing(nothing):
    table = bars()
    table.loc[[10, 20], ["open", "close"]] = nothing
    market = load(table)
    assert only(market)[0, 11] == table["close"][9]
    assert (row(market).rows_no_price, row(market).missing_prices) == (2, 2)


def test_flat_bars_without_volume_are_filler_only_among_traded_bars():
    table = bars()
    table.loc[[10, 11], ["open", "close", "volume"]] = [100.0, 100.0, 0]
    table.loc[20, ["open", "close", "volume"]] = [100.0, 100.1, 0]
    assert (row(load(table)).rows_filler, row(load(table)).missing_prices) == (2, 2)
    assert row(load(table.assign(volume=0))).rows_filler == 0


def test_filler_round_the_clock_does_not_hide_the_session():
    table = bars()
    clock = pd.date_range("2022-03-10", "2022-03-16", freq="5min", tz="America/New_York", name="timestamp")
    padded = table.set_index("timestamp").reindex(clock).fillna({"open": 100, "close": 100, "volume": 0})
    assert_array_equal(only(load(naive(padded.reset_index(), "UTC"))), grid(table))


def test_an_overnight_split_changes_no_return():
    table = bars()
    table.loc[156:, ["open", "close"]] /= 4
    market = load(table)
    assert_allclose(np.diff(np.log(only(market))), np.diff(np.log(grid(bars()))), atol=1e-12)
    assert market.flags.empty


@pytest.mark.parametrize(("rows", "factor"), [(slice(108, None), 0.5), (slice(108, 108), 1.1)])
def test_a_split_or_bad_print_at_noon_is_flagged_and_left(rows, factor):
    table = bars()
    table.loc[rows, "close"] *= factor
    table.loc[156:, "open"] = table["close"]
    market = load(table)
    assert_array_equal(only(market), grid(table))
    assert "2022-03-11 (jump" in row(market).notes
    assert row(market).flagged_days == 1


def test_no_lag_crosses_a_long_hole():
    table = pd.concat([bars("2022-01-03", 5), bars("2022-05-02", 5, level=20.0)])
    market, warned = load_warned(table, max_missing=1)
    assert "another company" in warned
    assert np.isnan(only(market)[5:-5]).all()
    assert len(only(market)) == 87


@pytest.mark.parametrize(("length", "flagged"), [(12, 0), (13, 1)])
def test_an_hour_of_stale_prices_is_flagged(length, flagged):
    table = bars()
    table.loc[10 : 9 + length, "close"] = 101.234
    assert row(load(table)).flagged_days == flagged


def test_any_ticker_stays_as_it_is(tmp_path):
    names = ["NA", "BRK.B", "BF/B", "M&T", "A_B", "=1+1", "007", "NULL", "nan", "TRUE", "1E5", "#1", "END"]
    table = pd.concat([bars(days=1).assign(symbol=name) for name in names])
    table.to_csv(tmp_path / "last.csv", index=False)
    table.set_index("symbol").to_csv(tmp_path / "first.csv")
    table.set_index("symbol").to_csv(tmp_path / "comma.csv", sep=" ")
    for file in tmp_path.iterdir():
        assert list(load(file)) == sorted(names)
    assert "M&amp;T" not in load(table).summary()
    assert "<b>" not in load(bars().assign(symbol="<b>"))._repr_html_()


@pytest.mark.parametrize("start", ["2000-01-03", "2025-01-07"])
def test_old_dates_and_unscheduled_closures_are_not_missing(start):
    assert (row(load(bars(start))).n_days, row(load(bars(start))).missing_prices) == (4, 0)


@pytest.mark.parametrize("cut", [3, 10, 20, 30])
def test_a_cut_off_file_is_named_with_its_line(tmp_path, cut):
    text = bars()[["timestamp", "open", "close"]].assign(close=101.25).to_csv(index=False)
    (tmp_path / "X.csv").write_text(text[: -cut - 2])
    with pytest.raises(FdsvError, match=r"X\.csv: Line 313"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ('{\n    "Information": "Thank you! The limit is 25 requests per day."\n}', 2),
        ("<html><body>403 Forbidden</body></html>", 1),
        ("timestamp,open,close\nExceeded the daily hits limit\n", 2),
        (ohlcv(bars()).to_csv(index=False) + "Error: rate limit exceeded\n", 314),
        (ohlcv(bars()).to_csv(index=False) + "Error,429,too,many,requests,now\n", 314),
    ],
    ids=range(5),
)
def test_an_error_message_saved_as_data_is_named_with_its_line(tmp_path, text, line):
    (tmp_path / "X.csv").write_text(text)
    with pytest.raises(FdsvError, match=rf"X\.csv: Line {line}\b"):
        load(tmp_path)


@pytest.mark.parametrize("line", [2, 3, 200, 313])
@pytest.mark.parametrize("column", [0, 2])
def test_a_bad_cell_is_named_with_its_line(tmp_path, monkeypatch, line, column):
    monkeypatch.setattr("fdsv.prices.reading.text.BLOCK_BYTES", 1000)
    rows = [text.split(",") for text in bars().to_csv(index=False).splitlines()]
    rows[line - 1][column] = "oops"
    (tmp_path / "X.csv").write_text("\n".join(map(",".join, rows)))
    with pytest.raises(FdsvError, match=f"Line {line}: 'oops'"):
        load(tmp_path)
