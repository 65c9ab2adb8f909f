"""The panel: what goes in comes out, bit for bit, however it is sharded, copied or named."""

import copy
import gc
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from prices.made import bars, daily, grid, load, load_warned, regular

import fdsv
from fdsv import FdsvError, FdsvWarning
from fdsv.prices.flags import suspect_days
from fdsv.prices.panel import Panel
from fdsv.prices.panel_writing import write_panel
from fdsv.prices.settings import PriceSettings
from fdsv.prices.store import open_store, write_batch, write_daily
from fdsv.prices.symbols import resolve

SETTINGS = PriceSettings(min_sessions=3, max_missing=1)


def on_day(table, day):
    dates = table["timestamp"].dt.date
    return dates == dates.unique()[day]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Cents with a split, irrational prices, a day without prices, and a stock that is dropped."""
    folder = tmp_path_factory.mktemp("store")
    stocks = {
        name: bars(days=days, seed=days) for name, days in {"CENT": 4, "PI": 5, "GAP": 6, "FEW": 2}.items()
    }
    stocks["PI"][["open", "close"]] *= np.pi
    stocks["GAP"] = stocks["GAP"][~on_day(stocks["GAP"], 2)]
    for name, table in stocks.items():
        table.to_parquet(folder / f"{name}.parquet")
    ranges = pd.concat([daily(table, name) for name, table in stocks.items()])
    ranges.loc[0, "factor"] = 7
    ranges.to_csv(folder / "daily.csv", index=False)
    write_batch(sorted(folder.glob("*.parquet")), SETTINGS, folder / "rows")
    write_daily(folder / "daily.csv", SETTINGS, folder / "daily")
    return open_store([folder / "rows"], folder / "daily", SETTINGS)


def sharded(store, folder, shards):
    for shard in range(shards):
        write_panel(store, store.symbols[shard::shards], folder / str(shard), shards)
    return Panel(folder / str(shard) for shard in range(shards))


@pytest.mark.parametrize("shards", [1, 2, 6])
def test_every_bit_comes_back_from_any_number_of_shards(store, tmp_path, shards):
    panel = sharded(store, tmp_path, shards)
    assert panel.symbols == ["CENT", "GAP", "PI"]
    assert panel.report.to_dict("records") == [store.clean(symbol).report for symbol in store.symbols]
    for symbol in panel.symbols:
        stored, cleaned = panel.stock(symbol), store.clean(symbol)
        assert_array_equal(stored.prices, cleaned.prices)
        assert_array_equal(stored.sessions, cleaned.sessions)
        assert stored.factor.tolist() == [7] + [1] * (len(stored.prices) - 1)
    assert np.isnan(panel.stock("GAP").prices).all(axis=1).tolist() == [day == 2 for day in range(6)]
    assert panel.stock("CENT").frame().attrs["price_factors"] == {"2022-03-10": 7, "2022-03-11": 1}


@pytest.mark.parametrize(
    ("highest", "column"),
    [
        (655.35, "cents"),
        (655.36, "ten_thousandths"),
        (200.005, "ten_thousandths"),
        (214748.3647, "ten_thousandths"),
        (214748.3648, "adjusted"),
        (200.00005, "adjusted"),
    ],
)
def test_pandas_alone_opens_the_panel_from_the_smallest_exact_column(tmp_path, highest, column):
    table = bars(days=4).round({"open": 2, "close": 2})
    table.loc[5, "close"] = highest
    expected = grid(table)
    expected[2] = np.nan
    table[~on_day(table, 2)].to_parquet(tmp_path / "A.parquet")
    write_batch([tmp_path / "A.parquet"], SETTINGS, tmp_path / "rows")
    panel = sharded(open_store([tmp_path / "rows"], None, SETTINGS), tmp_path, 1)
    days = pd.read_feather(tmp_path / "0" / "prices.arrow")
    scales = {"cents": 100, "ten_thousandths": 10_000, "adjusted": 1}
    assert [name for name in scales if days[name].notna().any()] == [column]
    assert_array_equal(np.stack(days[column]) / scales[column], expected)
    assert_array_equal(panel.stock("A").prices, expected)


def test_an_unfinished_or_damaged_panel_is_refused(store, tmp_path):
    sharded(store, tmp_path, 2)
    (tmp_path / "0" / "panel.json").unlink()
    (tmp_path / "1" / "stocks.arrow").write_bytes(b"ARROW1")
    for shard, message in enumerate(["no finished panel", "missing or damaged"]):
        with pytest.raises(FdsvError, match=message):
            Panel([tmp_path / str(shard)])


def test_reading_the_panel_imports_no_cleaning():
    code = "import sys, fdsv.prices.panel; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    ours = {name for name in loaded.split() if name.startswith("fdsv.prices.")}
    assert ours == {"fdsv.prices.arrow_files", "fdsv.prices.panel", "fdsv.prices.symbols"}


def test_a_dropped_short_session_is_recorded():
    (prices,) = load(bars("2022-11-22")).values()
    assert prices.attrs["short_sessions"] == {"2022-11-25": pytest.approx(3.5 / 6.5)}


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda market: pickle.loads(pickle.dumps(market))]
)
def test_a_copy_outlives_its_market(clone):
    twin = clone(load(bars().assign(symbol="X")))
    gc.collect()
    assert_array_equal(twin["X"], grid(bars()))


def test_a_pickle_opens_in_another_process():
    saved = pickle.dumps(load(bars().assign(symbol="X")))
    gc.collect()
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)['X'].iloc[-1, -1])"
    printed = subprocess.run(
        [sys.executable, "-c", code], input=saved, capture_output=True, check=True
    ).stdout
    assert float(printed) == bars()["close"].iloc[-1]


@pytest.mark.parametrize(
    ("name", "symbol"),
    [("aaa", "AAA"), ("Bb", "Bb"), ("bb", None), (7, "007"), ("old", "10001"), ("AAA", "AAA"), ("", None)],
)
def test_one_rule_resolves_a_symbol(name, symbol):
    assert resolve(name, ["AAA", "BB", "Bb", "007", "10001"], {"OLD": "10001", "AAA": "10001"}) == symbol


def test_symbols_that_differ_only_in_case():
    market, warned = load_warned(pd.concat([bars().assign(symbol=name) for name in ("AB", "Ab", "C")]))
    assert "AB: Its symbol differs only in case from Ab" in warned
    assert (market["Ab"].attrs["symbol"], market["c"].attrs["symbol"], "ab" in market) == ("Ab", "C", False)
    with pytest.raises(KeyError, match="ab could be AB or Ab"):
        market["ab"]


def test_a_last_day_that_ends_in_mid_session_is_flagged():
    (whole,) = load(bars(days=8)).values()
    assert suspect_days(whole.to_numpy(), list(whole)) == []
    market = load(regular(bars(days=8))[:-30], max_missing=1)
    (prices,) = market.values()
    flag = "the last day ends in mid-session, at 13:30"
    assert market.flags["flag"].tolist() == [flag]
    assert prices.attrs["flags"] == {"2022-03-21": flag}
    assert suspect_days(prices.to_numpy(), list(prices)) == [(7, flag)]


def test_load_opens_the_panel_of_a_run(store, tmp_path):
    sharded(store, tmp_path / "panel", 5)
    sharded(store, tmp_path / "panel", 2)
    for path in (tmp_path, tmp_path / "panel"):
        with pytest.warns(FdsvWarning, match="FEW: Rule 5"):
            market = fdsv.load(path)
        assert list(market) == ["CENT", "GAP", "PI"]
        assert_array_equal(market["pi"], store.clean("PI").prices)
    assert "Calendar XNYS, 09:30 to 16:00 in 78 intervals of 5 min: 3 stocks." in market.summary()
    with pytest.raises(FdsvError, match="`min_sessions` cannot apply"):
        fdsv.load(tmp_path, min_sessions=1)
    write_panel(store, ["CENT"], tmp_path / "panel" / "0", 2)
    with pytest.raises(FdsvError, match="rewritten or removed"):
        market["CENT"]
    with pytest.raises(FdsvError, match="different runs"):
        fdsv.load(tmp_path)
