"""Reading: a tidy CSV beside pyarrow, and time and memory at ten times the size, in each layout of files."""

import multiprocessing
import shutil
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet
from rows import row

from fdsv.prices.calendars import schedule
from fdsv.prices.settings import PriceSettings
from fdsv.prices.sources import find_files
from fdsv.prices.store import open_store, write_batch
from fdsv.prices.units import MINUTE, SECOND

# The smaller size, 2.5 million bars, is past the point at which the reader's buffers are full.
STOCKS, DAYS = 128, 250
SETTINGS = PriceSettings(min_sessions=1)


def _starts(days: int) -> np.ndarray:
    sessions = schedule("XNYS")
    sessions = sessions[(sessions.date >= pd.Timestamp("2006").value) & ~sessions.short]
    return sessions[:days].starts(78, 5 * MINUTE)


def _bars(times: np.ndarray, stocks: range) -> pa.Table:
    """Sorted by time, then by stock."""
    random = np.random.default_rng([stocks[0], times[0]])
    path = (100 * np.exp(random.normal(0, 0.001, (len(times) + 1, len(stocks))).cumsum(axis=0))).round(2)
    return pa.table(
        {
            "symbol": pa.array([f"S{n}" for n in stocks]).take(np.tile(np.arange(len(stocks)), len(times))),
            "timestamp": pa.array(np.repeat(times, len(stocks)) // SECOND, pa.timestamp("s", "UTC")),
            "open": path[:-1].ravel(),
            "close": path[1:].ravel(),
        }
    )


def _trades(starts: np.ndarray) -> pa.Table:
    """A day of three trades an interval, in the columns of WRDS."""
    times = (starts[:, None] + np.arange(3) * 90 * SECOND + 123_456_789).ravel()
    table = _bars(times, range(STOCKS))
    local = pd.to_datetime(times, utc=True).tz_convert("America/New_York")
    rows = np.repeat(np.arange(len(times)), STOCKS)
    return pa.table(
        {
            "DATE": pa.repeat(f"{local[0]:%Y%m%d}", len(rows)),
            "TIME_M": pa.array([text.lstrip("0") for text in local.strftime("%H:%M:%S.%f")]).take(rows),
            "SYM_ROOT": table["symbol"],
            "TR_SCOND": pa.repeat("@", len(rows)),
            "PRICE": table["close"],
            "TR_CORR": pa.repeat("00", len(rows)),
        }
    ).sort_by("SYM_ROOT")


def _write(path: Path, tables: Iterable[pa.Table]) -> None:
    tables = iter(tables)
    first = next(tables)
    with path.open("wb") as file:
        if path.suffix == ".csv":
            writer = csv.CSVWriter(file, first.schema, write_options=csv.WriteOptions(quoting_style="none"))
        else:
            writer = parquet.ParquetWriter(file, first.schema)
        with writer:
            writer.write_table(first)
            for table in tables:
                writer.write_table(table)


def _file_a_stock(folder: Path, scale: int) -> None:
    times = _starts(DAYS * 16).ravel()
    for stock in range(STOCKS * scale // 16):
        _write(folder / f"S{stock}.parquet", [_bars(times, range(stock, stock + 1)).drop_columns("symbol")])


def _csv_by_symbol(folder: Path, scale: int) -> None:
    times = _starts(DAYS).ravel()
    _write(folder / "all.csv", (_bars(times, range(n, n + 1)) for n in range(STOCKS * scale)))


def _parquet_by_time(folder: Path, scale: int) -> None:
    months = _starts(DAYS * scale).reshape(-1, 25 * 78)
    _write(folder / "all.parquet", (_bars(times, range(STOCKS)) for times in months))


def _file_a_day(folder: Path, scale: int) -> None:
    for number, times in enumerate(_starts(DAYS * scale)):
        _write(folder / f"{number}.parquet", [_bars(times, range(STOCKS))])


def _trades_a_day(folder: Path, scale: int) -> None:
    for number, times in enumerate(_starts(DAYS * scale // 2)):
        _write(folder / f"{number}.csv", [_trades(times)])


LAYOUTS = {
    "a file a stock": _file_a_stock,
    "one CSV file, by symbol": _csv_by_symbol,
    "one Parquet file, by time": _parquet_by_time,
    "a file a day": _file_a_day,
    "a file of trades a day": _trades_a_day,
}


def _read_and_clean(folder: Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes. Linux's own peak is read, since getrusage inherits the parent's."""
    schedule("XNYS")
    start = time.process_time()
    write_batch(find_files(folder / "prices"), SETTINGS, folder / "batch")
    store = open_store([folder / "batch"], None, SETTINGS)
    if (store.files["error"] != "").any() or not all(store.clean(symbol).kept for symbol in store.symbols):
        raise RuntimeError(f"Some of the prices in {folder} were not read and kept.")
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return time.process_time() - start, int(peak) / 1024


def _at_scale(folder: Path, make: Callable[[Path, int], None], scale: int) -> tuple[float, float]:
    (folder / "prices").mkdir(parents=True)
    try:
        make(folder / "prices", scale)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            return fresh.submit(_read_and_clean, folder).result()
    finally:
        shutil.rmtree(folder)


def tidy_csv(folder: Path) -> dict[str, Any]:
    """The two are timed in turn, so that a busy machine slows both."""
    table = _bars(_starts(4021).ravel(), range(1)).drop_columns("symbol").to_pandas()
    table["timestamp"] = table["timestamp"].dt.tz_convert("America/New_York")
    file = folder / "tidy.csv"
    table.to_csv(file, index=False)
    seconds = np.empty((21, 2))
    for turn in range(len(seconds)):
        start = time.process_time()
        csv.read_csv(file, csv.ReadOptions(use_threads=False))
        middle = time.process_time()
        write_batch([file], SETTINGS, folder / f"tidy-{turn}")
        seconds[turn] = middle - start, time.process_time() - middle
        shutil.rmtree(folder / f"tidy-{turn}")
    file.unlink()
    theirs, ours = (np.median(seconds, axis=0) * 1000).tolist()
    return row("Read a tidy CSV of 4021 days, against pyarrow", theirs, ours, "ms", 1.5)


def measure(folder: Path) -> list[dict[str, Any]]:
    folder.mkdir(parents=True, exist_ok=True)
    rows = [tidy_csv(folder)]
    for name, make in LAYOUTS.items():
        small, large = (_at_scale(folder / "layout", make, scale) for scale in (1, 10))
        rows.append(row(f"Time at 10 times the size: {name}", small[0], large[0], "s", 12))
        rows.append(row(f"Peak memory at 10 times the size: {name}", small[1], large[1], "MB", 1.25))
    return rows
