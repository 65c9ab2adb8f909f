"""Read one batch of price files."""

from pathlib import Path

from fdsv.config.root import Config
from fdsv.jobs.progress import tracked
from fdsv.prices.batch import write_batch
from fdsv.records import listed_files


def run(settings: Config, listing: Path, folder: Path, batch: str) -> None:
    write_batch(tracked(listed_files(listing), f"Batch {batch}, files read"), settings, folder)
