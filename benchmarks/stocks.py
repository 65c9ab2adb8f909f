"""The cost of one more stock through the workflow, and of planning a run."""

import shutil
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from pyarrow import parquet
from rows import row
from study import STOCKS, Run, run_workflow, write_stocks


def read_parquet(file: Path) -> object:
    return parquet.read_table(file, columns=["timestamp", "open", "close"], use_threads=False)


def pivot_csv(file: Path) -> object:
    """From the file to Γ at every time, as a pandas user would write it."""
    bars = pd.read_csv(file)
    # Cutting off the offsets is several times quicker than parsing them.
    times = pd.to_datetime(bars["timestamp"].str[:19])
    bars = bars.assign(day=times.dt.normalize(), time=times - times.dt.normalize())
    closes = bars.pivot(index="day", columns="time", values="close").dropna()
    days = np.column_stack([bars.groupby("day")["open"].first()[closes.index], closes])
    variation = pd.DataFrame([np.cumsum(np.diff(np.log(day)) ** 2) for day in days])
    log_q = np.log(variation.where(variation > 0))
    return [(log_q[time].var() / 4, log_q[time].cov(log_q[time].shift()) / 4) for time in log_q]


def milliseconds(work: Callable[[Path], object], files: list[Path]) -> float:
    def once(file: Path) -> float:
        start = time.process_time()
        work(file)
        return 1000 * (time.process_time() - start)

    return statistics.median(map(once, files))


def at_size(folder: Path, count: int, suffix: str, baseline: Callable[[Path], object]) -> tuple[Run, float]:
    files = write_stocks(folder, count, suffix)
    try:
        return run_workflow(folder, "estimates", "--cores", "1"), milliseconds(baseline, files[:40])
    finally:
        shutil.rmtree(folder)


def one_more_stock(
    folder: Path, suffix: str, baseline: Callable[[Path], object], few: int
) -> tuple[float, float, Run, Run]:
    (small, _), (large, theirs) = (at_size(folder / suffix, n, suffix, baseline) for n in (few, 10 * few))
    return theirs, 1000 * (large.cpu_seconds - small.cpu_seconds) / (9 * few), small, large


def extensions(folder: Path) -> list[dict]:
    """Each job's whole time, start included, beside that of the article's jobs on the same stocks."""
    write_stocks(folder, 100, "parquet")
    targets = (
        f"results/{name}.csv"
        for name in ("split_stocks", "forecast_summary", "split_simulation", "simulation")
    )
    run = run_workflow(folder, *targets, "--cores", "1", settings=("shards=1",))
    article = run.seconds_in("read") + run.seconds_in("estimate")
    return [
        row(
            "Split estimates and checks of 100 stocks, against the article's",
            article,
            run.seconds_in("split_estimate"),
            "s",
            None,
        ),
        row(
            "Forecast evaluation of 12 stocks, against the same",
            article,
            run.seconds_in("forecast_evaluate"),
            "s",
            None,
        ),
        row(
            "The second grid, against the article's",
            run.seconds_in("simulate"),
            run.seconds_in("split_simulate"),
            "s",
            None,
        ),
    ]


def planning(folder: Path) -> float:
    (folder / "prices").mkdir(parents=True)
    for number in range(STOCKS):
        (folder / "prices" / f"S{number}.parquet").touch()
    return run_workflow(folder, "--dry-run", settings=()).seconds


def measure(folder: Path) -> list[dict]:
    read, from_parquet, small, large = one_more_stock(folder, "parquet", read_parquet, few=100)
    pivot, from_csv, *_ = one_more_stock(folder, "csv", pivot_csv, few=30)
    return [
        row("One more stock from Parquet, against reading it", read, from_parquet, "ms", 4),
        row("One more stock from CSV, against read_csv, pivot and a loop", pivot, from_csv, "ms", 1 / 3),
        row(
            "The workflow's time for 1000 stocks, against 100", small.cpu_seconds, large.cpu_seconds, "s", 12
        ),
        row("Its largest job's memory, against the same", small.megabytes, large.megabytes, "MB", 1.25),
        row(f"Planning a run over {STOCKS} files, against 10 s", 10, planning(folder / "plan"), "s", 1),
        *extensions(folder / "extensions"),
    ]
