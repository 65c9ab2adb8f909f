"""One file of all the stocks: whether reading it uses a second core, and its memory at ten times the size."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from generated import Market, one_file, require_disk
from rows import row
from study import Run, run_workflow

# Each layout, and the stocks of its smaller file. Parquet is read so much faster than CSV that it takes more
# of them to outweigh the job's start, which one core does alone.
LAYOUTS = {"csv": ("one CSV file by symbol", 25), "parquet": ("one Parquet file by time", 100)}


def drop_from_cache(prices: Path) -> None:
    """Otherwise the first run would find a fresh file in memory, and a later one might need the disk."""
    os.sync()
    if hasattr(os, "posix_fadvise"):
        with prices.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def cleaned(folder: Path, stocks: int, cores: int) -> Run:
    shutil.rmtree(folder / "results", ignore_errors=True)
    drop_from_cache(*(folder / "prices").iterdir())
    run = run_workflow(folder, "results/cleaning.csv", "--cores", str(cores), "--config", "prices=prices")
    if (folder / "results" / "cleaning.csv").read_text().count(",True,") != stocks:
        raise RuntimeError(f"Some of the prices in {folder} were not read and kept.")
    return run


def measure(folder: Path, size: float) -> Iterator[dict]:
    require_disk(folder, 5 * size)
    for suffix, (layout, stocks) in LAYOUTS.items():
        few = max(round(stocks * size), 2)
        one_file(folder / "small" / "prices" / f"all.{suffix}", Market(few))
        one_file(folder / "large" / "prices" / f"all.{suffix}", Market(10 * few))
        small = cleaned(folder / "small", few, 2)
        alone, large = (cleaned(folder / "large", 10 * few, cores) for cores in (1, 2))
        seconds = (max(run.jobs["read"]) for run in (alone, large))
        yield row(f"Reading {10 * few} stocks from {layout} on two cores, against one", *seconds, "s", 0.75)
        yield row(
            f"The largest job's memory, against {few} stocks", small.megabytes, large.megabytes, "MB", 1.25
        )
        for name in ("small", "large"):
            shutil.rmtree(folder / name)
