"""Simulate the evidence on the article's limiting variances."""

from pathlib import Path

from fdsv.config.root import Config
from fdsv.study.errata import variance_errata
from fdsv.tidy import write_table


def run(settings: Config, table: Path) -> None:
    write_table(variance_errata(settings.seed, settings.replications), table)
