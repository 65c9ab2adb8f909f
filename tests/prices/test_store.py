"""Many files and stocks: finding them, naming them, and regrouping them."""

import subprocess
import sys
from pathlib import PurePath

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from prices.made import bars, grid, load, load_warned, naive

import fdsv
from fdsv import FdsvError
from fdsv.prices.reading.file_names import symbol_from
from fdsv.prices.settings import PriceSettings
from fdsv.prices.sources import find_files
from fdsv.prices.store import open_store, write_batch

STOCKS = {name: bars(seed=seed) for seed, name in enumerate("ABC")}
STOCKS["C"][["open", "close"]] *= np.pi
ALL = pd.concat([table.assign(symbol=name) for name, table in STOCKS.items()], ignore_index=True)


def by_day(folder):
    for date, day in naive(ALL).groupby(ALL["timestamp"].dt.date):
        day.sort_values("timestamp").to_csv(folder / f"{date}.csv", index=False)


def by_stock_and_day(folder):
    for (name, date), day in ALL.groupby(["symbol", ALL["timestamp"].dt.date]):
        (folder / name).mkdir(exist_ok=True)
        day.drop(columns="symbol").to_csv(folder / name / f"{date}.csv")


LAYOUTS = {
    "by symbol": lambda folder: ALL.to_csv(folder / "all.csv"),
    "by time": lambda folder: ALL.sort_values("timestamp").to_parquet(folder / "all.parquet"),
    "partitioned": lambda folder: ALL.assign(year=2022).to_parquet(folder, partition_cols=["symbol", "year"]),
    "a file a day": by_day,
    "a folder a stock": by_stock_and_day,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_in_small_blocks(tmp_path, monkeypatch, layout):
    monkeypatch.setattr("fdsv.prices.reading.text.BLOCK_BYTES", 3000)
    monkeypatch.setattr("fdsv.prices.reading.arrow_tables._CHUNK_ROWS", 100)
    monkeypatch.setattr("fdsv.prices.spill.PIECE_BYTES", 1500)
    monkeypatch.setattr("fdsv.prices.spill.UNPACKED_ROWS", 200)
    monkeypatch.setattr("fdsv.prices.reading.prefetching._WORTH_A_THREAD", 0)
    LAYOUTS[layout](tmp_path)
    market = load(tmp_path)
    assert list(market) == list(STOCKS)
    for name, table in STOCKS.items():
        assert_array_equal(market[name], grid(table))


def test_batches_and_their_order_change_nothing(tmp_path):
    (tmp_path / "in").mkdir()
    by_day(tmp_path / "in")
    ALL[:50].assign(close=3.0).to_csv(tmp_path / "in" / "conflict.csv")
    (tmp_path / "in" / "cut.csv").write_text(ALL.assign(symbol="D").to_csv()[:-30])
    files, settings = find_files(tmp_path / "in"), PriceSettings(min_sessions=1)

    def result(name, batches):
        folders = [tmp_path / f"{name}{number}" for number in range(len(batches))]
        for batch, folder in zip(batches, folders, strict=True):
            write_batch(batch, settings, folder)
        store = open_store(folders, None, settings)
        stocks = [store.clean(symbol) for symbol in store.symbols]
        return store.files.to_csv(), [(stock.report, stock.prices.tobytes()) for stock in stocks]

    whole = result("whole", [files])
    assert [report["symbol"] for report, _ in whole[1]] == ["A", "B", "C"]
    assert result("apart", [[], *([file] for file in files[::-1])]) == whole
    assert result("mixed", [files[::-2], files[-2::-2]]) == whole


@pytest.mark.parametrize(
    ("path", "symbol"),
    [
        *(
            (f"/d/{name}.csv.gz", name)
            for name in ("BRK.B", "A_B", "007", "NA", "2002", "stock_12", "DATA", "3M")
        ),
        ("/d/aapl_5m_train.csv", "AAPL"),
        ("/d/AAPL_2022.csv", "AAPL"),
        ("/d/2022-03-10_AAPL.csv", "AAPL"),
        ("/d/AAPL/2022/03.csv", "AAPL"),
        ("/d/AAPL/data.parquet", "AAPL"),
        ("/d/ticker=BF%2FB/year=2022/part-0.parquet", "BF/B"),
        ("/d/BATS_SPY, 5.csv", "SPY"),
        ("/d/prices.csv", "prices"),
    ],
)
def test_symbols_from_paths(path, symbol):
    assert symbol_from(PurePath(path), range(2021, 2024)) == symbol


def test_find_files(tmp_path):
    folder = tmp_path / "it's [mine]"
    (folder / "deep").mkdir(parents=True)
    for name in ("b.csv", "deep/a.csv", "daily.csv", "README.md", ".hidden", "_SUCCESS"):
        (folder / name).touch()
    (folder / "deep" / "loop").symlink_to(folder)
    expected = [folder / "b.csv", folder / "deep" / "a.csv"]
    assert find_files(folder, str(folder / "daily.csv")) == expected
    assert find_files([folder / "b*", folder / "*" / "a.csv", folder / "b.csv"]) == expected
    with pytest.raises(FdsvError, match=r"no file or folder.*\.tsv"):
        find_files(folder / "*.tsv")


def test_planning_imports_nothing_heavy():
    code = (
        "import sys, fdsv.prices.sources, fdsv.prices.settings as s; s.PriceSettings(); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pandas", "pyarrow"} & set(loaded.split())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"calendar": "XNYZ"}, "Did you mean"),
        ({"timezone": "New York"}, "no time zone"),
        ({"interval_minutes": 60}, "15, 30, 65"),
        ({"interval_minutes": 60, "calendar": "XNYS"}, "13, 15, 26"),
        ({"columns": {"Schluss": "close"}}, "is no role"),
        ({"min_session": 3}, "Did you mean `min_sessions`"),
        ({"daily": "nowhere.csv"}, "no daily file"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(FdsvError, match=message):
        fdsv.load(bars(), **settings)


def test_the_market_explains_what_it_lacks(tmp_path):
    bars().to_csv(tmp_path / "LONG.csv")
    bars(days=2).to_csv(tmp_path / "SHORT.csv")
    (tmp_path / "EMPTY.csv").touch()
    market, warned = load_warned(tmp_path, min_sessions=3)
    assert (list(market), "SHORT" in market, market.get("SHORT")) == (["LONG"], False, None)
    attrs = {"symbol": "LONG", "calendar": "XNYS", "interval_minutes": 5}
    assert market["LONG"].attrs.items() >= attrs.items()
    for text in (warned, market.summary(), market._repr_html_()):
        assert "EMPTY.csv: It is empty" in text
        assert "`min_sessions` to 2" in text
    with pytest.raises(KeyError, match=r"SHORT was dropped\. Rule 5"):
        market["SHORT"]
    with pytest.raises(KeyError, match="Try LONG"):
        market["lung"]
    assert repr(market) == "<Market: 1 of 2 stocks kept (LONG)>"


def test_the_market_removes_its_temporary_files(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    market = load(bars())
    assert list(tmp_path.iterdir())
    del market
    assert not list(tmp_path.iterdir())
