"""Files that cleaning reads itself give the panel that regrouping them gives, with any number of shards."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from prices.made import bars, daily, naive

from fdsv.compiled import WORTH_COMPILING
from fdsv.prices.lone_files import lone_symbols, read_lone_files
from fdsv.prices.panel import Panel, open_whole
from fdsv.prices.panel_writing import write_panel
from fdsv.prices.reading import polars_decoding
from fdsv.prices.settings import PriceSettings
from fdsv.prices.store import open_store, write_batch, write_daily
from fdsv.stages.cleaning.panel import clean
from fdsv.stages.cleaning.reading import read

SETTINGS = PriceSettings(min_sessions=3, max_missing=1)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The lone files, and then the others."""
    folder, long = tmp_path_factory.mktemp("prices"), bars(days=12, seed=1)
    unpriced, disputed = bars(seed=2), long[400:500].copy()
    unpriced[["open", "close"]], disputed["close"] = 0.0, disputed["close"] + 1
    ticks = long["timestamp"] + pd.to_timedelta(np.arange(len(long)) % 7 + 1, "s")
    lone = {
        "PLAIN": bars(),
        "BACKWARDS": bars(seed=3)[::-1],
        "TORONTO": bars("2023-05-15", 40, calendar="XTSE"),
        "LOCAL": naive(bars(days=20, extended=True)),
        "TRADES": pd.DataFrame({"timestamp": ticks, "price": long["close"]}),
        "HALVES_test": long[:450],
        "HALVES_train": long[450:],
        "HALVES_copy": disputed,
        "HALVES_sample": unpriced,
        "UNPRICED": unpriced,
        "SHORT": bars(days=2),
        "BOTH": long[:450],
        "TWIN": bars(seed=4),
        "twin": unpriced,
    }
    for name, table in lone.items():
        table.to_parquet(folder / f"{name}.parquet", index=False)
    texts = {"TEXT": lone["TORONTO"], "HALVES_data": long[300:600], "CUT": long}
    for name, table in texts.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "CUT.csv").write_bytes((folder / "CUT.csv").read_bytes()[:-30])
    (folder / "ROTTEN.parquet").write_bytes(
        b"PAR1" + bytes(200) + (folder / "PLAIN.parquet").read_bytes()[204:]
    )
    others = pd.concat([long[450:].assign(symbol="BOTH"), bars(seed=5).assign(symbol="OTHER")])
    others.to_csv(folder / "others.csv", index=False)
    names = [*(f"{name}.parquet" for name in [*lone, "ROTTEN"]), *(f"{name}.csv" for name in texts)]
    return [folder / name for name in names], [folder / "others.csv"]


def through_the_jobs(batches, folder, shards, ranges=()):
    folders = [folder / f"batch{number}" for number in range(len(batches))]
    for batch, own in zip(batches, folders, strict=True):
        (folder / "listing").write_text(json.dumps([{"path": str(path)} for path in batch]))
        read(SETTINGS, folder / "listing", own, "0", has_daily=False)
    for shard in range(shards):
        clean(SETTINGS, shards, folders, list(ranges), folder / "panel" / str(shard), str(shard))
    return open_whole(folder / "panel"), [len(read_lone_files(own)) for own in folders]


@pytest.mark.parametrize(
    ("shards", "with_daily", "with_polars"),
    [(1, False, False), (3, False, True), (20, False, False), (2, True, False)],
)
def test_the_panel_is_the_same_as_from_regrouped_rows(
    files, shards, with_daily, with_polars, tmp_path, monkeypatch
):
    if with_polars:
        monkeypatch.setattr(polars_decoding, "FEWEST_FILES", 1)
        monkeypatch.setattr(polars_decoding, "FEWEST_ROWS", 1)
    lone, others = files
    ranges = [tmp_path / "daily"] * with_daily
    daily(bars(), "PLAIN").assign(factor=2).to_csv(tmp_path / "daily.csv", index=False)
    write_daily(tmp_path / "daily.csv", SETTINGS, tmp_path / "daily")
    write_batch([*lone, *others], SETTINGS, tmp_path / "rows")
    store = open_store([tmp_path / "rows"], next(iter(ranges), None), SETTINGS)
    write_panel(store, store.symbols, tmp_path / "expected")
    expected = Panel([tmp_path / "expected"])

    panel, listed = through_the_jobs([lone[::2], others, lone[1::2]], tmp_path, shards, ranges)
    assert listed == [9, 0, 9]
    assert (
        {"HALVES", "TORONTO", "TEXT", "TRADES", "BOTH", "OTHER"} < set(panel.symbols) == set(expected.symbols)
    )
    assert (panel.files["error"] != "").sum() == 5
    for table in ("report", "files", "flags", "warnings"):
        assert_frame_equal(getattr(panel, table), getattr(expected, table))
    for symbol in expected.symbols:
        assert_array_equal(panel.stock(symbol).prices, expected.stock(symbol).prices)


@pytest.mark.parametrize(
    ("name", "columns"),
    [("A_2022", {}), ("A", {"symbol": "B"}), ("A", {"permno": 10001}), ("A", {"close": None})],
    ids=["a year in the name", "a symbol", "a PERMNO", "no prices"],
)
def test_a_batch_is_regrouped_if_one_path_may_not_tell_its_symbol(files, name, columns, tmp_path):
    bars().assign(**columns).dropna(axis="columns").to_parquet(tmp_path / f"{name}.parquet")
    assert lone_symbols(files[0][:1], SETTINGS) == {str(files[0][0]): "PLAIN"}
    assert lone_symbols([files[0][0], tmp_path / f"{name}.parquet"], SETTINGS) == {}


@pytest.mark.parametrize("compression", ["gzip", "zip"])
def test_a_packed_file_under_a_plain_name_is_regrouped(compression, tmp_path):
    bars().to_csv(tmp_path / "A.csv", index=False, compression=compression)
    assert lone_symbols([tmp_path / "A.csv"], SETTINGS) == {}


def test_a_stock_with_a_file_for_each_day_is_regrouped(tmp_path):
    table = bars(days=21)
    for day, rows in table.groupby(table["timestamp"].dt.date):
        rows.to_csv(tmp_path / f"A_{day}.csv", index=False)
    days = sorted(tmp_path.iterdir())
    assert set(lone_symbols(days[:20], SETTINGS).values()) == {"A"}
    assert lone_symbols(days, SETTINGS) == {}


@pytest.mark.parametrize("value", [0.0, -0.0, -1.0, np.inf, -np.inf, np.nan])
def test_one_number_that_is_no_price_is_found_in_a_long_file(value, tmp_path):
    table = bars(days=260, minutes=1)
    assert len(table) > WORTH_COMPILING
    for column in ("open", "close"):
        table.assign(**{column: table[column].mask(table.index == 50_001, value)}).to_parquet(
            tmp_path / f"NO{column.upper()}.parquet"
        )
    report = through_the_jobs([sorted(tmp_path.glob("*.parquet"))], tmp_path, 1)[0].report
    assert report[["symbol", "rows_no_price", "replaced_opens"]].to_numpy().tolist() == [
        ["NOCLOSE", 1, 0],
        ["NOOPEN", 0, 1],
    ]


def test_a_file_that_gains_other_stocks_between_the_jobs_is_refused(tmp_path):
    bars().to_parquet(tmp_path / "A.parquet")
    through_the_jobs([[tmp_path / "A.parquet"]], tmp_path, 1)
    bars().assign(symbol="B").to_parquet(tmp_path / "A.parquet")
    clean(SETTINGS, 1, [tmp_path / "batch0"], [], tmp_path / "later" / "0", "0")
    panel = open_whole(tmp_path / "later")
    assert not panel.symbols
    assert panel.files["error"].tolist() == ["It changed during the run. Run the workflow again."]
