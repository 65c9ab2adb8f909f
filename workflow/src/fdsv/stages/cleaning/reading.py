"""The jobs that read price files and the daily file. They are apart from cleaning, which is edited more."""

import os
from pathlib import Path

import pyarrow

from fdsv.paths import listed_files
from fdsv.prices.arrow_files import saved_steadily
from fdsv.prices.batch import write_batch
from fdsv.prices.daily import write_daily
from fdsv.prices.lone_files import lone_symbols, write_lone_files
from fdsv.prices.reading import polars_decoding
from fdsv.prices.settings import PriceSettings
from fdsv.progress import tracked


def read(reading: PriceSettings, listing: Path, folder: Path, batch: str, has_daily: bool) -> None:
    _use_given_cores()
    files = listed_files(listing)
    lone = {} if has_daily else lone_symbols(files, reading)
    regrouped = tracked([] if lone else files, f"Batch {batch}, files read")
    with saved_steadily(folder):
        write_batch(regrouped, reading, folder, use_polars=len(files) >= polars_decoding.FEWEST_FILES)
    write_lone_files(lone, folder)


def read_daily(reading: PriceSettings, listing: Path, folder: Path) -> None:
    _use_given_cores()
    write_daily(listed_files(listing), reading, folder)


def _use_given_cores() -> None:
    pyarrow.set_cpu_count(int(os.environ.get("FDSV_THREADS", "1")))
