"""Put every stage's estimates into one table."""

from pathlib import Path

import pandas as pd

from fdsv.tidy import read_table, write_table


def run(parts: list[Path], estimates: Path) -> None:
    table = pd.concat(part for part in map(read_table, parts) if len(part))
    write_table(table.sort_values("symbol", kind="stable"), estimates)
