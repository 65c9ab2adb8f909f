"""Read the daily file."""

import json
from pathlib import Path

from fdsv.config.root import Config
from fdsv.prices.daily import write_daily


def run(settings: Config, listing: Path, folder: Path) -> None:
    # Without the setting, the one file listed is the synthetic market's.
    write_daily(Path(settings.daily or json.loads(listing.read_text())[0]["path"]), settings, folder)
