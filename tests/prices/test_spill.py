"""Regrouping rows by symbol on disk loses nothing, whatever their order."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fdsv.prices.rows import NO_PRICE, VOIDED, Block
from fdsv.prices.spill import Spill, SpillWriter


def random_block(rng, grouped):
    """Uneven times, prices that do and do not fit 32 bits, and a symbol without rows."""
    symbols = rng.permutation(list("ABCDEFG"))[:6].tolist()
    codes = rng.integers(0, 5, 400)
    codes = rng.permutation(5)[np.sort(codes)] if grouped else codes
    close = rng.uniform(1, 500, len(codes)).round(2) * np.array([1, 1, 1, np.pi, 1e4])[codes]
    values = {"close": close, "volume": rng.random(len(codes), np.float32)}
    return Block(np.cumsum(rng.choice([0, 60, 60, 60, 120], len(codes))), values, symbols, codes)


@pytest.fixture
def packed(monkeypatch):
    monkeypatch.setattr("fdsv.prices.spill.UNPACKED_ROWS", 0)


@pytest.mark.parametrize("unpacked_rows", [0, 1000, 10**6])
@pytest.mark.parametrize("order", ["grouped", "mixed", "mixed and large"])
def test_each_symbol_gets_its_rows_back_in_their_order(tmp_path, monkeypatch, order, unpacked_rows):
    monkeypatch.setattr("fdsv.prices.spill.UNPACKED_ROWS", unpacked_rows)
    if order == "mixed and large":
        monkeypatch.setattr("fdsv.prices.rows.WORTH_COMPILING", 0)
    rng = np.random.default_rng(0)
    blocks = [random_block(rng, order == "grouped") for _ in range(8)]
    with SpillWriter(tmp_path) as writer:
        for block in blocks:
            writer.add(0, block)
    spill = Spill([tmp_path], [np.zeros(1, int)])
    for symbol in "ABCDEFG":
        own = [block[np.array(block.symbols)[block.codes] == symbol] for block in blocks]
        rows, times = spill.read(symbol).rows, np.concatenate([part.time for part in own])
        assert_array_equal(rows.time, times)
        assert spill.spans[symbol] == (times.min(), times.max())
        for name in ("close", "volume"):
            assert_array_equal(rows.values[name], np.concatenate([part.values[name] for part in own]))


def stored_and_read(folder, closes):
    """The prices that come back from blocks of one stock, and the bytes that each took."""
    times = np.arange(closes.size).reshape(closes.shape)
    with SpillWriter(folder) as writer:
        for time, close in zip(times, closes, strict=True):
            writer.add(0, Block(time, {"close": close}, ["A"], np.zeros(len(time), int)))
    rows = Spill([folder], [np.zeros(1, int)]).read("A").rows
    assert_array_equal(rows.time, times.ravel())
    return rows.values["close"], sum(file.stat().st_size for file in folder.iterdir()) / closes.size


def walks(decimals):
    return (50 + np.random.default_rng(0).normal(0, 0.05, (3, 20_000)).cumsum(axis=1)).round(decimals)


@pytest.mark.parametrize(("decimals", "size"), [(2, 1), (4, 2), (9, 8)])
def test_prices_take_the_fewest_bytes_that_hold_them(tmp_path, packed, decimals, size):
    closes, measured = stored_and_read(tmp_path, walks(decimals))
    assert_array_equal(closes, walks(decimals).ravel())
    assert size < measured < size + 0.1


@pytest.mark.parametrize("decimals", [2, 4])
def test_no_price_is_rounded_whatever_stands_before_it(tmp_path, packed, decimals):
    """Every pair of: codes, sub-penny prices, steps at the limit of each type, and the ends of the range."""
    odd = [0.0, -1.0, 50.0, 50.005, 51.27, 51.28, 48.72, 53.2767, 53.2768, 46.7232, np.pi, 1e-300, 1e300]
    odd += [
        53687.0911,
        53687.0912,
        5368709.11,
        5368709.12,
        -5368709.11,
        10737418.23,
        -10737418.23,
        np.inf,
        np.nan,
    ]
    pairs = np.array(list(product(odd, odd))).ravel()
    closes = walks(decimals)
    closes[1, 100 : 100 + len(pairs)] = pairs
    assert_array_equal(stored_and_read(tmp_path, closes)[0], closes.ravel())


@pytest.mark.parametrize("level", [0.5, 50], ids=["as a step", "kept whole"])
@pytest.mark.parametrize("row", [0, 77])
@pytest.mark.parametrize(
    ("column", "code"), [("close", NO_PRICE), ("close", VOIDED), ("open", NO_PRICE), ("open", 0.01)]
)
def test_one_missing_price_is_noticed_when_the_rows_come_back(tmp_path, packed, level, row, column, code):
    values = {name: np.full(1000, level, float) for name in ("open", "close")}
    values[column][row] = code
    with SpillWriter(tmp_path) as writer:
        writer.add(0, Block(np.arange(1000), values, ["A"], np.zeros(1000, int)))
    rows = Spill([tmp_path], [np.zeros(1, int)]).read("A").rows
    assert rows.checked == (code > 0)
    assert rows.all_priced == (column == "open")
    assert rows.with_opens()[1] == ((column, code) == ("open", NO_PRICE))


def test_blocks_that_are_packed_differently_come_back_together(tmp_path, packed):
    closes = np.vstack([walks(2), walks(4), walks(9), walks(2)])
    assert_array_equal(stored_and_read(tmp_path, closes)[0], closes.ravel())


@pytest.mark.parametrize("unpacked_rows", [0, 10**6])
def test_sources_come_back_in_the_order_of_their_first_times(tmp_path, monkeypatch, unpacked_rows):
    monkeypatch.setattr("fdsv.prices.spill.UNPACKED_ROWS", unpacked_rows)
    # Each source has a gap, and so two runs, and a length of its own.
    times = [start + np.delete(np.arange(300 + start // 100), 50) for start in (2000, 0, 1000)]
    with SpillWriter(tmp_path) as writer:
        for source, time in enumerate(times):
            values = {"close": (time + 1) / 100, "volume": time.astype(np.float32)}
            writer.add(source, Block(time, values, ["A"], np.zeros(len(time), int)))
    runs = Spill([tmp_path], [np.arange(3)]).read("A")
    time = np.sort(np.concatenate(times))
    assert_array_equal(runs.rows.time, time)
    assert_array_equal(runs.rows.values["close"], (time + 1) / 100)
    assert_array_equal(runs.rows.values["volume"], time)
    assert_array_equal(np.repeat(runs.source, runs.length), np.array([1, 2, 0])[time // 1000])


def test_bars_that_are_sorted_by_time_pack_as_tightly_as_those_sorted_by_symbol(tmp_path, packed):
    closes, symbols = walks(2).reshape(300, 200), [f"S{number}" for number in range(300)]
    codes, time = np.indices(closes.shape)
    sizes = []
    for order in "CF":
        block = Block(time.ravel(order), {"close": closes.ravel(order)}, symbols, codes.ravel(order))
        with SpillWriter(tmp_path / order) as writer:
            writer.add(0, block)
        sizes.append((tmp_path / order / "rows-0.arrow").stat().st_size)
    assert sizes[0] == sizes[1] < 5 * closes.size
