"""Files that are fetched ahead give the bytes that are on the disk, and do not stay in memory."""

import bz2
import gc
import gzip
import lzma
import os
import zipfile

import pyarrow as pa
import pytest

import fdsv
from fdsv.prices.batch import read_records, write_batch
from fdsv.prices.reading import arrow_tables, prefetching
from fdsv.prices.settings import PriceSettings


@pytest.mark.parametrize("cached_bytes", [0, 2**28])
def test_each_file_comes_in_turn_with_its_own_bytes(cached_bytes, tmp_path, monkeypatch):
    monkeypatch.setattr(prefetching, "CACHED_BYTES", cached_bytes)
    contents = {
        f"{size}.parquet": (bytes(range(251)) * 40)[:size] for size in [0, 1, *range(4090, 4100), 8192]
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    contents["text.csv"] = b"a"
    for name in ("text.csv", "text.txt"):
        (tmp_path / name).write_text("a")
    (tmp_path / "folder.parquet").mkdir()
    contents |= dict.fromkeys(["text.txt", "folder.parquet", "missing.parquet"])
    found = prefetching.prefetched(tmp_path / name for name in contents)
    assert [(path.name, own if own is None else own.to_pybytes()) for path, own in found] == [
        *contents.items()
    ]


def test_a_large_parquet_file_is_asked_for_as_it_is_read_even_if_the_system_refuses(tmp_path, monkeypatch):
    asked, path = [], tmp_path / "A.parquet"

    def refuse(_, start, *__):
        asked.append(start)
        raise OSError

    monkeypatch.setattr(os, "posix_fadvise", refuse)
    monkeypatch.setattr(arrow_tables, "_CHUNK_ROWS", 500)
    fdsv.example_bars(30)[:2000].to_parquet(path)
    with pa.OSFile(str(path)) as file:
        chunks = arrow_tables.ParquetTable(file, 2**24).chunks({1: pa.float64()})
        assert sum(map(len, chunks)) == 2000
    assert asked == [path.stat().st_size * quarter // 4 for quarter in range(1, 5)]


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


@pytest.mark.parametrize("form", ["utf-16", "gzip", "bz2", "xz", "zstd", "zip", "feather", "json", "stata"])
def test_a_file_that_is_only_named_csv_is_read_from_memory_as_from_the_disk(form, tmp_path):
    bars, path = fdsv.example_bars(5), tmp_path / "A.csv"
    text = bars.to_csv(index=False)
    packers = {"gzip": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress}
    packers["zstd"] = lambda content: pa.compress(content, "zstd", asbytes=True)
    if form in packers:
        path.write_bytes(packers[form](text.encode()))
    elif form == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("A.csv", text)
    elif form == "feather":
        bars.to_feather(path)
    elif form == "json":
        bars.astype({"time": str}).to_json(path, orient="records")
    elif form == "stata":
        bars.astype({"time": str}).to_stata(path, write_index=False)
    else:
        path.write_text(text, encoding=form)
    assert fdsv.load(path, min_sessions=1)["A"].equals(fdsv.load({"A": bars}, min_sessions=1)["A"])
