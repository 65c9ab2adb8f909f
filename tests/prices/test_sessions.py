"""Markets other than New York: calendars, hours, auctions, and the advice in messages."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from prices.any_calendar import CALENDARS, CLOCKS, Case, attempt, follow, outcome
from prices.any_hours import days_of, trading
from prices.made import bars, grid, later, load, load_warned, naive, only, row

import fdsv
from fdsv import FdsvError
from fdsv.prices import calendars
from fdsv.prices.settings import PriceSettings
from fdsv.prices.venues import sessions_after

HONG_KONG = [(9.5, 12), (13, 16)]
ZHENGZHOU = [(9, 10.25), (10.5, 11.5), (13.5, 15)]


def _seeded_cases(count, seed):
    """Korea's calendar takes five seconds to build, so only the benchmark tries it."""
    random = np.random.default_rng(seed)
    names = random.choice([name for name in CALENDARS if name != "XKRX"], count, replace=False).tolist()
    return [Case(name, ("start", "end")[i % 2], CLOCKS[i % 3], 130) for i, name in enumerate(names)]


HARD_CASES = {
    "Bogota keeps three of New York's holidays": Case("XBOG", "end", "local", 60, 369435),
    "only Sydney changes its clocks": Case("24/5", "end", "UTC", 5, 42550),
    "one week without its weekends": Case("us_futures", "end", "marked UTC", 5, 286014),
    "New York changes its clocks after the first week": Case("us_futures", "start", "UTC", 12, 13),
    "New York changes its clocks after the second": Case("us_futures", "start", "marked UTC", 12, 20),
    "the first day is short in New York alone": Case("XBOG", "end", "marked UTC", 12, 525972),
    "three days look like extended hours": Case("XNZE", "end", "local", 3, 487510),
    "a week of holidays": Case("XSGO", "start", "local", 3, 358385),
    "long weekends alone": Case("us_futures", "start", "UTC", 12, 809466),
    "Easter is the only weekend": Case("us_futures", "end", "UTC", 7, 652136),
    "Easter starts on another weekday in Sydney": Case("us_futures", "start", "local", 40, 496702),
    "the last day is short in Santiago alone": Case("XSGO", "end", "UTC", 5, 950162),
}


@pytest.mark.parametrize(
    "case",
    [*_seeded_cases(18, 0), *(pytest.param(case, id=why) for why, case in HARD_CASES.items())],
    ids=str,
)
def test_any_calendar_gives_the_right_grid_or_one_message_that_leads_to_it(case):
    result, message = outcome(case)
    assert result.startswith("right"), message


@pytest.mark.parametrize("wrong", [{"calendar": "XNYS"}, {"calendar": "XLON"}])
@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("calendar", ["BVMF", "XHKG", "XTSE", "24/7"])
def test_the_advice_on_a_wrong_calendar_leads_to_the_right_grid(calendar, clock, wrong):
    result, message = outcome(Case(calendar, "start", clock, 130), **wrong)
    assert result == "right after advice", message


def test_a_set_calendar_wins_with_a_warning():
    market, warned = load_warned(bars("2023-05-15", 30, calendar="XTSE"), calendar="XNYS")
    assert row(market).calendar == "XNYS"
    assert "Set `calendar` to XTSE" in warned


def test_calendars_that_fit_equally_and_differ_are_named():
    with pytest.raises(FdsvError, match=r"XLON.*XETR.*different grids\. Set `calendar`"):
        load(naive(bars("2023-02-06", calendar="XETR"), "UTC"))


def test_the_names_that_people_use():
    names = {"NSE": "XBOM", "XNSE": "XBOM", "hkex": "XHKG", "LSE": "XLON", "B3": "BVMF", "MOEX": "XMOS"}
    names |= {"SSE": "XSHG", "crypto": "24/7", "fx": "24/5", "NASDAQ": "XNYS"}
    assert {name: PriceSettings.parse({"calendar": name}).calendar for name in names} == names


@pytest.mark.parametrize("settings", [{}, {"calendar": "HKEX", "stamp": "end"}])
def test_an_auction_gives_the_open_and_one_that_moves_decides_nothing(settings):
    table, truth = trading(days_of("XHKG", 40, "2023-02-01"), HONG_KONG, auctions=[9 + 25 / 60])
    table.loc[67 * 7, "close"] += 0.05
    market = load(later(table), **settings)
    assert_array_equal(only(market), truth)
    assert (row(market).calendar, row(market).rows_outside_hours) == ("XHKG", 0)


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize(
    ("calendar", "hours", "auctions", "grid_hours"),
    [
        ("XLON", [(8, 16.5)], [16 + 35 / 60], None),
        ("XMOS", [(10, 18 + 40 / 60)], [18.75], ["10:00-18:40"]),
        ("XBKK", [(10, 12.5), (14.5, 16.5)], [9 + 55 / 60, 16 + 35 / 60], ["10:00-12:30", "14:30-16:30"]),
    ],
)
def test_the_grid_ends_with_regular_trading_before_any_closing_auction(
    calendar, hours, auctions, grid_hours, stamp
):
    table, truth = trading(days_of(calendar, 110), hours, auctions=auctions)
    market = load(later(table) if stamp == "end" else table)
    assert_array_equal(only(market), truth)
    assert (row(market).calendar, market["DataFrame"].attrs.get("hours")) == (calendar, grid_hours)
    assert ("regularly trades only" in row(market).notes) == bool(grid_hours)


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize(
    ("days", "hours", "zone", "written_in"),
    [
        ("XSHG", ZHENGZHOU, None, None),
        ("XSHG", [(9.25, 11.5), (13, 15.25)], None, None),
        ("B", [(-6, 17)], "America/New_York", "America/New_York"),
        ("B", [(-6, 17)], "America/New_York", "UTC"),
        ("B", [(-7, 17)], "America/New_York", "UTC"),
        ("B", [(0, 24)], None, None),
        ("D", [(0, 24)], None, None),
    ],
)
def test_markets_without_an_exchanges_hours(days, hours, zone, written_in, stamp):
    days = days_of(days, 25, "2023-02-27")
    table, truth = trading(days, hours, zone)
    table = later(table) if stamp == "end" else table
    prices = load(naive(table, written_in) if zone else table)["DataFrame"]
    assert_array_equal(prices, truth)
    assert_array_equal(prices.index, days)


@pytest.mark.parametrize("settings", [{}, {"hours": "21:00-23:00,09:00-10:15,10:30-11:30,13:30-15:00"}])
@pytest.mark.parametrize("dated_by_next_day", [False, True])
def test_a_night_session_opens_the_next_trading_day(dated_by_next_day, settings):
    table, truth = trading(days_of("B", 20), [(-3, -1), *ZHENGZHOU])
    night = table["timestamp"].dt.hour >= 21
    moved = 1 if dated_by_next_day else -2 * (table["timestamp"].dt.day_of_week == 6)
    table["timestamp"] += pd.to_timedelta(night * moved, unit="D")
    # The sample starts on a Tuesday, since a Monday's night would follow a session that it lacks.
    assert_array_equal(only(load(later(table[69:]), **settings)), truth[1:])


@pytest.mark.parametrize("calendar", [None, "SSE"])
def test_hours_work_with_a_calendars_holidays_or_the_days_in_the_data(calendar):
    days = days_of("XSHG", 30)
    table, truth = trading(days.delete(20), ZHENGZHOU)
    prices = load(table, hours=["09:00-10:15", "10:30-11:30", "13:30-15:00"], calendar=calendar)["DataFrame"]
    assert_array_equal(prices.index, days if calendar else days.delete(20))
    assert_array_equal(prices.dropna(), truth)


@pytest.mark.parametrize("zone", [None, "UTC", "America/New_York"])
def test_hours_choose_a_part_of_the_day(zone):
    table = bars("2022-03-08", 8, extended=True)
    given = naive(table, zone) if zone else table
    market, warned = load_warned(given, hours=["10:00-12:00"], calendar="XNYS")
    assert_array_equal(
        only(market), grid(table.set_index("timestamp").between_time("10:00", "11:59").reset_index())
    )
    assert "Most of its trading lies outside the hours used, 10:00 to 12:00" in warned


def test_a_future_on_new_yorks_calendar_is_told_how_to_keep_its_night():
    table, truth = trading(days_of("B", 15, "2023-03-13"), [(-6, 17)], "America/New_York")
    prices, message = attempt(table, calendar="XNYS", stamp="start")
    assert prices.shape == (15, 79)
    assert "Most of its trading lies outside the hours used" in message
    assert_array_equal(only(load(table, **follow(message, {"calendar": "XNYS"}, {}))), truth)


def test_a_futures_early_close_is_a_short_session():
    days = days_of("B", 30, "2023-03-13")
    table, truth = trading(days, [(-6, 17)])
    market = load(table[~table["timestamp"].between("2023-03-22 13:00", "2023-03-22 17:00")])
    assert_array_equal(only(market), truth[days != "2023-03-22"])
    assert market["DataFrame"].attrs["short_sessions"] == pytest.approx({"2023-03-22": 19 / 23}, abs=0.01)


@pytest.mark.parametrize(
    ("hours", "message"),
    [
        (["9-17"], "no span of time"),
        (["09:00-12:00", "11:00-15:00"], "must not overlap"),
        (["09:00-12:02"], "does not divide"),
        ([], "must be in order"),
    ],
)
def test_bad_hours(hours, message):
    with pytest.raises(FdsvError, match=message):
        load(bars(), hours=hours)


@pytest.mark.parametrize("calendar", [None, "SSE"])
def test_dates_beyond_a_calendar_are_the_days_in_the_data(calendar):
    last = pd.Timestamp(calendars.schedule("XSHG").date[-1])
    days = pd.bdate_range(last - pd.Timedelta(days=20), periods=40).delete([25, 26])
    table, truth = trading(days, [(9.5, 11.5), (13, 15)])
    market, warned = load_warned(table, calendar=calendar)
    assert_array_equal(only(market), truth)
    assert f"to {last:%Y-%m-%d}. Outside those dates, the days in the data" in warned


def test_coarse_bars_set_the_step_of_their_own_stock(tmp_path):
    bars(minutes=15).to_csv(tmp_path / "COARSE.csv")
    bars().to_csv(tmp_path / "FINE.csv")
    market = load(tmp_path)
    assert_array_equal(market["COARSE"], grid(bars(minutes=15)))
    assert market.report["interval_minutes"].tolist() == [15, 5]
    assert "It has 15-minute bars" in market.report["notes"].iloc[0]


@pytest.mark.parametrize(("minutes", "calendar"), [(2, "XNYS"), (60, "XNYS"), (30, "XBOM")])
def test_the_advice_on_bars_that_misfit_the_grid_keeps_each_at_its_time(minutes, calendar):
    table = bars("2022-06-01", 12, minutes, calendar=calendar)
    refused, message = attempt(table)
    prices, _ = attempt(table, **follow(message, {}, {}))
    assert refused is None
    closes = table.set_index(later(table, minutes)["timestamp"].dt.strftime("%F %R"))["close"]
    expected = [[closes[f"{day:%F} {time}"] for time in prices.columns[1:]] for day in prices.index]
    assert_array_equal(prices.iloc[:, 1:], expected)


@pytest.mark.parametrize("layout", ["a file a stock", "one file in UTC", "one file in local times"])
def test_each_stock_gets_its_own_calendar(layout, tmp_path):
    markets = {"A": "XNYS", "B": "XNYS", "HK": "XHKG", "LN": "XLON", "TO": "XTSE"}
    tables = {name: bars("2023-04-03", 58, calendar=calendar) for name, calendar in markets.items()}
    given = {
        name: naive(table, "UTC" if "UTC" in layout else table["timestamp"].dt.tz).assign(symbol=name)
        for name, table in tables.items()
    }
    for name, table in (given if layout == "a file a stock" else {"all": pd.concat(given.values())}).items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    market, _ = load_warned(tmp_path)
    assert {name: prices.attrs["calendar"] for name, prices in market.items()} == markets
    for name, table in tables.items():
        assert_array_equal(market[name], grid(table))


def test_each_file_of_a_foreign_stock_has_its_own_clock(tmp_path):
    table = bars("2023-02-01", 60, calendar="XHKG")
    naive(table[: 66 * 30], "UTC").to_csv(tmp_path / "X_train.csv")
    later(naive(table[66 * 30 :], "Asia/Hong_Kong")).to_csv(tmp_path / "X_test.csv")
    assert_array_equal(only(load(tmp_path)), grid(table))


@pytest.mark.parametrize(("calendar", "zone"), [("XHKG", "Europe/Berlin"), ("XLON", "America/New_York")])
def test_a_foreign_stock_on_a_vendors_own_clock(calendar, zone):
    table = bars("2023-03-01", 70, calendar=calendar)
    market = load(naive(table, zone))
    assert_array_equal(only(market), grid(table))
    assert (row(market).calendar, market.files["clock"][0]) == (calendar, f"{zone} (inferred)")


def test_a_product_that_opens_after_its_exchange_keeps_the_calendar_that_is_set():
    table, truth = trading(days_of("XEUR", 15), [(9, 22)])
    market = load(later(table), calendar="EUREX")
    assert_array_equal(only(market), truth)
    assert "XEUR lists 08:00-22:00, but the stock regularly trades only 09:00-22:00" in row(market).notes


@pytest.mark.filterwarnings("ignore::fdsv.FdsvWarning")
def test_a_session_of_24_hours_can_be_fitted_forecast_and_saved(tmp_path):
    prices = load(trading(days_of("B", 130), [(-7, 17)], "America/New_York")[0])["DataFrame"]
    assert (prices.columns[0], prices.columns[-1]) == ("17:00", "41:00")
    assert fdsv.fit(prices).params.equals(fdsv.fit(prices.to_numpy()).params)
    assert fdsv.forecast(prices).session == prices.index[-1] + pd.offsets.BDay()
    prices.to_csv(tmp_path / "FX.csv")
    pd.testing.assert_frame_equal(load(tmp_path)["FX"], prices)


def test_a_zone_in_the_settings_does_not_put_a_foreign_stock_in_new_york():
    table = bars("2023-03-01", 60, calendar="BVMF")
    market = load(naive(table, "America/Sao_Paulo"), timezone="America/Sao_Paulo")
    assert row(market).calendar == "BVMF"
    london = bars("2023-04-03", 40, calendar="XLON")
    assert_array_equal(only(load(london, timezone="America/New_York")), grid(london))


def test_a_closing_auction_does_not_pass_for_a_longer_day():
    table, truth = trading(days_of("XPAR", 90, "2023-03-01"), [(9, 17.5)], auctions=[17 + 35 / 60])
    assert_array_equal(only(load(table[["timestamp", "close"]]))[:, 1:], truth[:, 1:])


def test_a_future_that_opens_before_new_york_keeps_its_own_hours():
    table, truth = trading(days_of("B", 15, "2023-03-13"), [(9, 18.5)], "America/Sao_Paulo")
    assert_array_equal(only(load(table)), truth)


def test_a_foreign_stocks_quiet_extended_hours_are_left_out():
    table = bars("2023-04-03", 60, calendar="XLON", extended=True)
    expected = grid(table.set_index("timestamp").between_time("08:00", "16:29").reset_index())
    assert_array_equal(only(load(table)), expected)


def test_trades_on_another_exchange():
    table, truth = trading(days_of("XHKG", 6, "2023-02-01"), HONG_KONG)
    seconds = [pd.Timedelta(seconds=second) for second in (0.5, 100.5, 299.5)]
    prices = table["open"], table["open"], table["close"]
    parts = [
        pd.DataFrame({"time": table["timestamp"] + lag, "price": price})
        for lag, price in zip(seconds, prices, strict=True)
    ]
    assert_array_equal(only(load(pd.concat(parts).sort_values("time"))), truth)


@pytest.mark.parametrize(("days", "hours", "gaps"), [("D", [(0, 24)], {1}), ("B", ZHENGZHOU, {1, 3})])
def test_the_coming_sessions_follow_the_days_in_the_data(days, hours, gaps):
    prices = load(trading(days_of(days, 20), hours)[0])["DataFrame"]
    coming = sessions_after(prices.attrs, prices.index[-1])[:10]
    assert set(np.diff([prices.index[-1].value, *coming.date]) // pd.Timedelta(days=1).value) == gaps
    assert coming.labels(0, prices.shape[1] - 1, pd.Timedelta(minutes=5).value) == list(prices.columns)
