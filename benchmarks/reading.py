"""Reading and cleaning in one process: time and memory at ten times the size, and the cost of page faults."""

import multiprocessing
import os
import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pyarrow as pa
from generated import Market, file_a_day, file_a_stock, write
from rows import row

from fdsv.prices.batch import write_batch
from fdsv.prices.panel import Panel
from fdsv.prices.panel_writing import write_panel
from fdsv.prices.settings import PriceSettings
from fdsv.prices.sources import find_files
from fdsv.prices.store import open_store
from fdsv.runner.preloading import MALLOC_SETTINGS

# The smaller size, 2.5 million bars, is past the point at which the reader's buffers are full.
STOCKS, DAYS = 128, 250
SETTINGS = PriceSettings(min_sessions=1)


def _trades(bars: pa.Table) -> pa.Table:
    """Three trades for each of a day's bars, in the columns of WRDS."""
    starts, position = np.unique(bars["timestamp"].cast(pa.timestamp("ns")).to_numpy(), return_inverse=True)
    times = (starts[:, None] + (np.arange(3) * 90 * 10**9 + 123_456_789).astype("m8[ns]")).ravel()
    local = pd.to_datetime(times, utc=True).tz_convert("America/New_York")
    clock = pa.array([text.lstrip("0") for text in local.strftime("%H:%M:%S.%f")])
    rows = np.repeat(np.arange(len(bars)), 3)
    return pa.table(
        {
            "DATE": pa.repeat(f"{local[0]:%Y%m%d}", len(rows)),
            "TIME_M": clock.take(3 * position[rows] + np.arange(len(rows)) % 3),
            "SYM_ROOT": bars["symbol"].cast(pa.string()).take(rows),
            "TR_SCOND": pa.repeat("@", len(rows)),
            "PRICE": bars["close"].take(rows),
            "TR_CORR": pa.repeat("00", len(rows)),
        }
    ).sort_by("SYM_ROOT")


def _trades_a_day(folder: Path, scale: float) -> None:
    market = Market(STOCKS)
    folder.mkdir(parents=True)
    for day in range(round(DAYS * scale / 2)):
        write(folder / f"{day}.csv", [_trades(market.bars(day, day, market.stocks))])


LAYOUTS = {
    "a file a stock": lambda folder, scale: file_a_stock(folder, max(round(8 * scale), 1), "parquet"),
    "a file a day": lambda folder, scale: file_a_day(folder, Market(STOCKS), round(DAYS * scale)),
    "a file of trades a day": _trades_a_day,
}


def _read_and_clean(folder: Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes. Linux's own peak is read, since getrusage inherits the parent's."""
    files = find_files(folder / "prices")
    # The first pass, over one file, only loads the calendar and the compiled loops.
    for chosen in (files[:1], files):
        start = time.process_time()
        write_batch(chosen, SETTINGS, folder / "batch")
        store = open_store([folder / "batch"], None, SETTINGS)
        write_panel(store, store.symbols, folder / "panel")
    seconds = time.process_time() - start
    if (store.files["error"] != "").any() or Panel([folder / "panel"]).symbols != store.symbols:
        raise RuntimeError(f"Some of the prices in {folder} were not read and kept.")
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return seconds, int(peak) / 1024


def _in_fresh_process(folder: Path, variables: dict[str, str]) -> tuple[float, float]:
    spawn = multiprocessing.get_context("spawn")
    with mock.patch.dict(os.environ, variables), ProcessPoolExecutor(1, spawn) as fresh:
        return fresh.submit(_read_and_clean, folder).result()


def measure(folder: Path, size: float) -> Iterator[dict]:
    for name, make in LAYOUTS.items():
        figures = []
        for scale in (1, 10):
            shutil.rmtree(folder / "layout", ignore_errors=True)
            make(folder / "layout" / "prices", scale * size)
            figures.append(_in_fresh_process(folder / "layout", MALLOC_SETTINGS))
        (seconds, megabytes), large = figures
        yield row(f"Time at 10 times the size: {name}", seconds, large[0], "s", 12)
        yield row(f"Peak memory at 10 times the size: {name}", megabytes, large[1], "MB", 1.25)
        if name == "a file a stock":
            plain, _ = _in_fresh_process(folder / "layout", {})
            yield row(
                "The same time with the jobs' malloc settings, against glibc's own",
                plain,
                large[0],
                "s",
                None,
            )
