"""Put every stage's estimates into one table."""

from pathlib import Path

from fdsv.study.dataset import gather
from fdsv.tidy import read_table, write_table


def run(parts: list[Path], estimates: Path) -> None:
    write_table(gather(map(read_table, parts)), estimates)
