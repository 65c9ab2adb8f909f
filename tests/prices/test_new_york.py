"""Telling New York from the exchanges that share its hours, and from other markets on unusual clocks."""

import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from prices.any_calendar import attempt, follow
from prices.made import bars, grid, later, load, load_warned, naive, only, regular, row

from fdsv.prices import calendars


@pytest.mark.parametrize("days", [10, 20])
def test_one_missing_day_that_is_another_exchanges_holiday_is_refused_until_the_calendar_is_set(days):
    table = bars("2023-07-31", days, calendar="XTSE")
    market, warned = load_warned(table)
    assert not market
    assert "a holiday of XTSE" in row(market).reason
    assert "max_missing" not in warned
    assert load(table, calendar="XTSE").report["n_days"].tolist() == [days]
    market, warned = load_warned(table, calendar="XNYS", max_missing=0.1)
    assert row(market).n_days == days + 1
    assert "XTSE" not in warned


@pytest.mark.parametrize("start", ["2023-07-31", "2023-10-12"], ids=["New York's offset", "another"])
def test_three_weeks_of_santiago_with_a_holiday_are_not_put_on_new_yorks_calendar(start):
    table = naive(bars(start, 13, calendar="XSGO"), "America/Santiago")
    market, _ = load_warned(table)
    assert not market
    assert "XSGO" in row(market).reason


def test_a_long_file_of_bogota_is_not_confirmed_by_the_holidays_that_it_shares_with_new_york():
    table = bars("2021-09-01", 245, calendar="XBOG")
    assert str(table["timestamp"].iloc[-1]).startswith("2022-08")
    assert row(load(table)).calendar == "XBOG"


@pytest.mark.parametrize("unfinished_bars", [30, 31, 36])
def test_a_download_that_stops_in_mid_session_stays_in_new_york(unfinished_bars):
    market, _ = load_warned(bars("2023-07-10", 15)[:-unfinished_bars])
    assert (row(market).kept, row(market).calendar) == (True, "XNYS")


@pytest.mark.parametrize("minutes", [1, 10, 15, 30])
@pytest.mark.parametrize("zone", ["America/New_York", "America/Chicago"])
def test_three_whole_weeks_of_new_york_raise_no_doubt_at_any_bar_length(minutes, zone):
    market, warned = load_warned(naive(bars("2023-07-10", 15, minutes=minutes), zone))
    assert (row(market).kept, row(market).calendar, warned) == (True, "XNYS", "")


def test_a_fund_that_trades_a_quarter_hour_longer_on_chicagos_clock_stays_in_new_york():
    table = bars("2023-07-10", 15, extended=True)
    table = table[
        table["timestamp"].dt.tz_convert("America/New_York").dt.strftime("%H:%M").between("09:30", "16:10")
    ]
    assert row(load_warned(naive(table, "America/Chicago"))[0]).calendar == "XNYS"


def test_a_short_day_of_santiago_is_not_filled_up_to_new_yorks_close():
    table = bars("2022-04-11", 13, calendar="XSGO")
    market, _ = load_warned(table)
    assert not market
    assert "one session ends at the close of XSGO" in row(market).reason
    assert row(load(table, calendar="XSGO")).short_sessions == 1


@pytest.mark.parametrize(
    ("calendar", "zone"), [("XMEX", "America/Mexico_City"), ("XMEX", "UTC"), ("XCYS", "Asia/Nicosia")]
)
def test_weeks_that_could_be_new_yorks_on_another_clock_name_the_other_exchange(calendar, zone):
    table = naive(bars("2023-07-17", 15, calendar=calendar), zone)
    market, true = load(table), load(table, calendar=calendar)
    assert row(market).calendar == "XNYS"
    assert f"but {calendar} would fit as well" in row(market).notes
    (ours,), (theirs,) = market.values(), true.values()
    assert ours.index.equals(theirs.index)
    assert (ours.to_numpy() == theirs.to_numpy()).all()


def test_a_user_who_expects_gaps_keeps_new_york_and_is_told_of_its_rival():
    market, warned = load_warned(bars("2023-07-31", 10, calendar="XTSE"), max_missing=1)
    assert row(market).calendar == "XNYS"
    assert "is a holiday of XTSE" in warned


@pytest.mark.parametrize("table", [bars(), bars(days=200), naive(bars(days=30, extended=True))], ids=range(3))
def test_new_york_builds_no_other_calendar(table, monkeypatch):
    load(bars())
    monkeypatch.setattr("fdsv.prices.clocks.markets.best_fits", None)
    monkeypatch.setattr(calendars, "_build", None)
    assert row(load(table)).calendar == "XNYS"


def test_new_yorks_extended_hours_on_an_unclear_clock_are_not_taken_for_a_session():
    table = bars("2024-03-06", 70, seed=15, extended=True).drop(columns="volume")
    table = naive(table.sample(frac=0.5, random_state=0).sort_index(), "Asia/Kolkata")
    prices, message = attempt(table, max_missing=1)
    known = {"timezone": "Asia/Kolkata", "stamp": "start"}
    prices = attempt(table, **follow(message, {"max_missing": 1}, known))[0] if prices is None else prices
    assert prices.shape == (70, 79)


def test_a_new_york_stock_that_trades_overnight_stays_in_new_york():
    table = bars("2023-03-14", 4, extended=True)
    night = later(table[table["timestamp"].dt.hour < 8], -240)
    market, _ = load_warned(pd.concat([table, night, later(night, -240)]))
    assert_array_equal(only(market), grid(regular(table)))
