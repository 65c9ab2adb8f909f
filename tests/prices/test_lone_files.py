"""Files that cleaning reads itself give the panel that regrouping them gives, with any number of shards."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from prices.made import bars, daily, naive

from fdsv.prices.lone_files import lone_symbols, read_lone_files
from fdsv.prices.panel import Panel, open_whole
from fdsv.prices.panel_writing import write_panel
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
    (folder / "ROTTEN.parquet").write_bytes(
        b"PAR1" + bytes(200) + (folder / "PLAIN.parquet").read_bytes()[204:]
    )
    others = pd.concat([long[450:].assign(symbol="BOTH"), bars(seed=5).assign(symbol="OTHER")])
    others.to_csv(folder / "others.csv", index=False)
    return [folder / f"{name}.parquet" for name in [*lone, "ROTTEN"]], [folder / "others.csv"]


def through_the_jobs(batches, folder, shards, ranges=()):
    folders = [folder / f"batch{number}" for number in range(len(batches))]
    for batch, own in zip(batches, folders, strict=True):
        (folder / "listing").write_text(json.dumps([{"path": str(path)} for path in batch]))
        read(SETTINGS, folder / "listing", own, "0", has_daily=False)
    for shard in range(shards):
        clean(SETTINGS, shards, folders, list(ranges), folder / "panel" / str(shard), str(shard))
    return open_whole(folder / "panel"), [len(read_lone_files(own)) for own in folders]


@pytest.mark.parametrize(("shards", "with_daily"), [(1, False), (3, False), (20, False), (2, True)])
def test_the_panel_is_the_same_as_from_regrouped_rows(files, shards, with_daily, tmp_path):
    lone, others = files
    ranges = [tmp_path / "daily"] * with_daily
    daily(bars(), "PLAIN").assign(factor=2).to_csv(tmp_path / "daily.csv", index=False)
    write_daily(tmp_path / "daily.csv", SETTINGS, tmp_path / "daily")
    write_batch([*lone, *others], SETTINGS, tmp_path / "rows")
    store = open_store([tmp_path / "rows"], next(iter(ranges), None), SETTINGS)
    write_panel(store, store.symbols, tmp_path / "expected")
    expected = Panel([tmp_path / "expected"])

    panel, listed = through_the_jobs([lone[::2], others, lone[1::2]], tmp_path, shards, ranges)
    assert listed == [8, 0, 7]
    assert {"HALVES", "TORONTO", "TRADES", "BOTH", "OTHER"} < set(panel.symbols) == set(expected.symbols)
    assert (panel.files["error"] != "").sum() == 4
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


def test_a_file_that_gains_other_stocks_between_the_jobs_is_refused(tmp_path):
    bars().to_parquet(tmp_path / "A.parquet")
    through_the_jobs([[tmp_path / "A.parquet"]], tmp_path, 1)
    bars().assign(symbol="B").to_parquet(tmp_path / "A.parquet")
    clean(SETTINGS, 1, [tmp_path / "batch0"], [], tmp_path / "later" / "0", "0")
    panel = open_whole(tmp_path / "later")
    assert not panel.symbols
    assert panel.files["error"].tolist() == ["It changed during the run. Run the workflow again."]
