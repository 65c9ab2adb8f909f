"""Seeded properties of the parsers, damaged files, and the limits."""

import gzip
import io
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from prices.made import bars, daily, load, load_warned, naive, ohlcv, only

from fdsv import FdsvError
from fdsv.prices.clocks.zones import to_utc
from fdsv.prices.reading.numbers import parse_numbers
from fdsv.prices.reading.times import TimeParser
from fdsv.prices.rows import Block
from fdsv.prices.spill import Spill, SpillWriter

MOMENTS = st.lists(st.datetimes(datetime(1980, 1, 1), datetime(2049, 1, 1)), min_size=1, max_size=20)
DATES = st.sampled_from([("%Y-%m-%d", None), ("%d/%m/%Y", "dmy"), ("%m/%d/%y", "mdy"), ("%d %b %Y", None)])


@given(MOMENTS, DATES, st.sampled_from(["%H:%M:%S.%f", "%-I:%M:%S.%f %p"]), st.booleans())
def test_written_times_are_read_back(moments, date, clock, apart):
    parser = TimeParser(date[1], list)
    patterns = [date[0], clock] if apart else [f"{date[0]} {clock}"]
    day, *rest = (pa.array([moment.strftime(pattern) for moment in moments]) for pattern in patterns)
    assert_array_equal(parser.parse(day, rest[0] if apart else None), np.array(moments, "M8[ns]").view(int))


@given(MOMENTS, st.sampled_from(["s", "ms", "us", "ns"]))
def test_epochs_are_read_back(moments, unit):
    times = np.array(moments, "M8[s]").astype(f"M8[{unit}]")
    assert_array_equal(
        TimeParser(None, list).parse(pa.array(times.view(int)), None), times.astype("M8[ns]").view(int)
    )


@given(
    st.integers(1980, 2037), st.sampled_from(["America/New_York", "America/Sao_Paulo", "Australia/Sydney"])
)
def test_local_times_equal_those_of_pandas(year, zone):
    local = pd.date_range(f"{year}", f"{year + 1}", freq="50min", unit="ns")
    expected = local.tz_localize(zone, ambiguous=False, nonexistent="shift_forward")
    assert_array_equal(to_utc(zone, local.asi8), expected.asi8)


@given(st.lists(st.integers(1, 10**9), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]))
def test_written_numbers_are_read_back(cents, marks):
    texts = [f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in cents]
    assert_array_equal(parse_numbers(pa.array(texts), None), np.array(cents) / 100)


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 5), st.floats(0, 1e9) | st.just(1.25)), min_size=1)
)
def test_the_spill_loses_nothing(tmp_path_factory, rows):
    folder = tmp_path_factory.mktemp("spill")
    codes, times, prices = map(np.array, zip(*rows, strict=True))
    with SpillWriter(folder) as writer:
        writer.add(0, Block(times, {"close": prices}, ["a", "b", "c"], codes))
    for code in set(codes):
        back = Spill([folder], [np.zeros(1, int)]).read("abc"[code]).rows
        assert_array_equal(back.time, times[codes == code])
        assert_array_equal(back.values["close"], prices[codes == code])


@given(st.sets(st.integers(1, 310), max_size=150), st.randoms())
def test_the_grid_equals_a_direct_loop(gaps, random):
    table = bars()
    expected = np.full((4, 79), np.nan)
    for number, bar in table.drop(index=gaps).iterrows():
        day, interval = divmod(number, 78)
        if np.isnan(expected[day, 0]):
            expected[day] = bar["open"]
        expected[day, interval + 1 :] = bar["close"]
    shuffled = table.drop(index=gaps).sample(frac=1, random_state=random.randrange(100))
    assert_array_equal(only(load_warned(shuffled, stamp="start", max_missing=1)[0]), expected)


def saved(kind):
    table, buffer = ohlcv(bars(days=2)), io.BytesIO()
    if kind == "xlsx":
        naive(table).to_excel(buffer)
    elif kind == "parquet":
        table.assign(symbol="X").to_parquet(buffer, compression=None)
    elif kind == "daily":
        daily(bars(days=20)).to_csv(buffer, index=False)
    elif kind == "european":
        times = table["timestamp"].dt.strftime("%d.%m.%Y %H:%M")
        table.assign(timestamp=times, symbol="X").to_csv(buffer, sep=";", decimal=",", index=False)
    elif kind == "digits":
        times = table.pop("timestamp").dt
        table.assign(date=times.strftime("%Y%m%d"), time=times.strftime("%H%M%S")).to_csv(buffer, index=False)
    else:
        table.to_csv(buffer, index=False, compression=None if kind == "csv" else kind)
    return buffer.getvalue()


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.integers(1, 4)):
        at = int(random.integers(min(len(data), random.choice([120, len(data)])) + 1))
        junk = [b"", b'"', b",", b"\n", b"\0", b"-", b"9" * 25, b"e999", b"\xff", random.bytes(3)][
            random.integers(10)
        ]
        data[at : at + random.choice([0, 1, 8, 10**6], p=[0.3, 0.4, 0.2, 0.1])] = junk
    return bytes(data)


@pytest.mark.parametrize("kind", ["csv", "european", "digits", "gzip", "zip", "parquet", "xlsx", "daily"])
def test_damaged_files_give_a_result_or_a_message(tmp_path, kind):
    data, random, file, refused = saved(kind), np.random.default_rng(0), tmp_path / "X", 0
    prices = bars().assign(symbol="X")
    for _ in range(60):
        file.write_bytes(mutated(data, random))
        try:
            load_warned(prices, daily=file) if kind == "daily" else load_warned(file)
        except FdsvError as error:
            assert str(file) in str(error)
            assert len(str(error)) < 700
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"x" * 2**21, "over 1 MB long"),
        (lambda: b"1," * 20_000, "over 10000 columns"),
        (lambda: gzip.compress(saved("csv") + b"\n" * 2**23), "unpacks to over"),
        (lambda: saved("csv") + b"2150-01-01 10:00:00-05:00,1,1,1,1,1\n", "covers 1970-01-02 to 2049"),
        (lambda: saved("csv") + b"9999-01-01 10:00:00-05:00,1,1,1,1,1\n", "Line 158"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "old or password-protected Excel"),
        (lambda: saved("gzip")[:-200], "cut off or damaged"),
    ],
)
def test_limits_and_foreign_files(tmp_path, monkeypatch, make, message):
    monkeypatch.setattr("fdsv.prices.reading.containers.UNPACKED_FLOOR", 2**20)
    (tmp_path / "X").write_bytes(make())
    with pytest.raises(FdsvError, match=message):
        load(tmp_path)


def test_an_empty_frame():
    with pytest.raises(FdsvError, match="no rows"):
        load(pd.DataFrame())
