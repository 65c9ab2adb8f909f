"""Read one batch of price files."""

import json
from pathlib import Path

from fdsv.config.root import Config
from fdsv.jobs.progress import tracked
from fdsv.prices.batch import write_batch


def run(settings: Config, listing: Path, folder: Path, batch: str) -> None:
    files = [Path(file["path"]) for file in json.loads(listing.read_text())]
    write_batch(tracked(files, f"Batch {batch}, files read"), settings, folder)
