"""The cost of one more stock through the workflow, and of planning a run."""

import os
import shutil
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from generated import STOCKS, file_a_stock, require_disk
from pyarrow import csv, parquet
from rows import row
from study import Run, estimates, report_jobs, run_workflow


def read_parquet(file: Path) -> object:
    return parquet.read_table(file, columns=["timestamp", "open", "close"], use_threads=False)


def parse_csv(file: Path) -> object:
    return csv.read_csv(file, csv.ReadOptions(use_threads=False))


def milliseconds(work: Callable[[Path], object], files: list[Path]) -> list[float]:
    def once(file: Path) -> float:
        start = time.process_time()
        work(file)
        return 1000 * (time.process_time() - start)

    return [once(file) for file in files]


def one_more_stock(
    folder: Path, suffix: str, baseline: Callable[[Path], object], few: int
) -> tuple[float, float, Run, Run]:
    """The baseline is timed before and after each run, so that a busy machine slows both."""
    runs, theirs = [], []
    # The first run only fills the caches of bytecode and Numba, whose cost would flatten the slope.
    for count in (1, few, 10 * few):
        files = file_a_stock(folder / suffix / "prices", count, suffix)
        # Otherwise the job that reads a fresh file is charged for saving it.
        os.sync()
        theirs += milliseconds(baseline, files[:20])
        runs.append(estimates(folder / suffix, count, 1))
        theirs += milliseconds(baseline, files[:20])
        shutil.rmtree(folder / suffix)
    _, small, large = runs
    report_jobs(f"{10 * few} {suffix} files", large)
    return statistics.median(theirs), 1000 * (large.cpu_seconds - small.cpu_seconds) / (9 * few), small, large


def planning(folder: Path) -> float:
    (folder / "prices").mkdir(parents=True)
    for number in range(STOCKS):
        (folder / "prices" / f"S{number}.parquet").touch()
    return run_workflow(folder, "--dry-run", "--config", "prices=prices").seconds


def measure(folder: Path, size: float) -> list[dict]:
    require_disk(folder, 8 * size)
    few = max(round(100 * size), 1)
    read, from_parquet, small, large = one_more_stock(folder, "parquet", read_parquet, few)
    parse, from_csv, *_ = one_more_stock(folder, "csv", parse_csv, max(round(40 * size), 1))
    more = f"{10 * few} stocks, against {few}"
    return [
        row("One more stock from Parquet, against reading it", read, from_parquet, "ms", 3),
        row("One more stock from CSV, against pyarrow's parse of it", parse, from_csv, "ms", 2),
        row(f"The workflow's CPU time for {more}", small.cpu_seconds, large.cpu_seconds, "s", 12),
        row("Its largest job's memory, against the same", small.megabytes, large.megabytes, "MB", 1.25),
        row(f"Planning a run over {STOCKS} files, against 10 s", 10, planning(folder / "plan"), "s", 1),
    ]
