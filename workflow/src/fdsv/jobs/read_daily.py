"""Read the daily file."""

import json
from pathlib import Path

from fdsv.config.root import Config
from fdsv.prices.daily import write_daily


def run(settings: Config, listing: Path, folder: Path) -> None:
    (file,) = json.loads(listing.read_text())
    write_daily(Path(file["path"]), settings, folder)
