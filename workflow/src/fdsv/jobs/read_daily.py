"""Read the daily file."""

from pathlib import Path

from fdsv.config.root import Config
from fdsv.prices.daily import write_daily
from fdsv.records import listed_files


def run(settings: Config, listing: Path, folder: Path) -> None:
    # Without the setting, the one file listed is the synthetic market's.
    write_daily(Path(settings.daily or listed_files(listing)[0]), settings, folder)
