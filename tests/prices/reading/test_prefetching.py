"""Files that are fetched ahead give the bytes that are on the disk, and do not stay in memory."""

import gc

import pyarrow as pa
import pytest

import fdsv
from fdsv.prices.batch import read_records, write_batch
from fdsv.prices.reading import prefetching
from fdsv.prices.settings import PriceSettings


@pytest.mark.parametrize("cached_bytes", [0, 2**28])
def test_each_file_comes_in_turn_with_its_own_bytes(cached_bytes, tmp_path, monkeypatch):
    monkeypatch.setattr(prefetching, "CACHED_BYTES", cached_bytes)
    contents = {
        f"{size}.parquet": (bytes(range(251)) * 40)[:size] for size in [0, 1, *range(4090, 4100), 8192]
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "text.csv").write_text("a")
    (tmp_path / "folder.parquet").mkdir()
    contents |= dict.fromkeys(["text.csv", "folder.parquet", "missing.parquet"])
    found = prefetching.prefetched(tmp_path / name for name in contents)
    assert [(path.name, own if own is None else own.to_pybytes()) for path, own in found] == [
        *contents.items()
    ]


def test_a_files_memory_is_freed_without_the_garbage_collector(tmp_path):
    fdsv.example_bars(30).to_parquet(tmp_path / "A.parquet")
    gc.collect()
    gc.disable()
    try:
        before = pa.total_allocated_bytes()
        write_batch([tmp_path / "A.parquet"] * 20, PriceSettings(), tmp_path / "rows")
        held = pa.total_allocated_bytes() - before
    finally:
        gc.enable()
    assert [record.rows > 2000 for record in read_records(tmp_path / "rows")] == [True] * 20
    assert held < (tmp_path / "A.parquet").stat().st_size
