"""A Parquet file gives the same rows, or the same error, whether or not Polars decodes its numbers."""

import io
import sys
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from prices.reading.parsed import A

from fdsv.prices.reading import polars_decoding
from fdsv.prices.reading.arrow_tables import ParquetTable

LABEL = pa.dictionary(pa.int32(), pa.string())
LONG = A.assign(symbol=np.resize(["AAA", "BBB", "C"], len(A)), permno=10001)


@pytest.fixture(autouse=True)
def any_length(monkeypatch):
    monkeypatch.setattr(polars_decoding, "FEWEST_ROWS", 1)


def saved(frame, **options):
    file = io.BytesIO()
    pq.write_table(pa.Table.from_pandas(frame, preserve_index=False), file, **options)
    return file.getvalue()


def columns_of(content, use_polars, labels=()):
    table = ParquetTable(pa.py_buffer(content), 2**24, use_polars)
    # The reader asks for its columns in an order of its own.
    wishes = {n: LABEL if name in labels else pa.float64() for n, name in enumerate(table.header[0])}
    chunks = list(table.chunks(dict(reversed(wishes.items()))))
    return [pa.chunked_array([chunk.columns[number] for chunk in chunks]) for number in wishes]


def decoded_names(content):
    metadata = pq.ParquetFile(io.BytesIO(content))
    fields, rows = list(metadata.schema_arrow), metadata.metadata.num_rows
    return list(polars_decoding.decoded_numbers(pa.py_buffer(content), fields, rows))


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "UTC", "America/New_York", "+05:30"])
@pytest.mark.parametrize(
    "options",
    [{}, {"version": "1.0"}, {"use_deprecated_int96_timestamps": True}, {"store_schema": False}],
    ids=["usual", "version 1", "INT96", "no Arrow schema"],
)
def test_times_of_every_kind(unit, zone, options):
    content = saved(A.assign(time=A["time"].dt.as_unit(unit).dt.tz_localize(zone)), **options)
    assert columns_of(content, True) == columns_of(content, False)


@pytest.mark.parametrize("row_group_size", [None, 50])
@pytest.mark.parametrize("labels", [(), ("symbol", "permno")])
def test_numbers_stay_beside_their_labels(row_group_size, labels):
    frame = LONG.astype({"open": "float32", "volume": "UInt32"})
    frame.loc[[3, 70], ["time", "close", "volume"]] = None
    content = saved(frame, row_group_size=row_group_size)
    assert decoded_names(content) == [name for name in frame if name != "symbol"]
    assert columns_of(content, True, labels) == columns_of(content, False, labels)


@pytest.mark.parametrize("name", ["*", "^.*$", "^close$"])
def test_a_name_is_never_taken_for_a_pattern(name):
    content = saved(LONG.rename(columns={"high": name}))
    assert columns_of(content, True) == columns_of(content, False)


def test_pyarrow_names_the_damage():
    content = b"PAR1" + bytes(200) + saved(A[["time", "open", "close"]])[204:]
    with pytest.raises(OSError, match="page header"):
        columns_of(content, True)


def test_a_panic_in_polars_leaves_the_file_to_pyarrow(monkeypatch):
    def panic(*_, **__):
        raise pl.exceptions.PanicException

    monkeypatch.setattr(pl, "read_parquet", panic)
    assert columns_of(saved(A), True)[4].to_pylist() == A["close"].tolist()


def test_an_old_processor_leaves_every_file_to_pyarrow(monkeypatch, tmp_path):
    (tmp_path / "polars.py").write_text("import warnings\nwarnings.warn('No AVX2', RuntimeWarning)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "polars")
    monkeypatch.setattr(polars_decoding, "_polars", polars_decoding._polars.__wrapped__)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert decoded_names(saved(pd.DataFrame({"close": [1.0]}))) == []
