"""Gather the shards' split estimates and checks."""

from pathlib import Path

import pandas as pd

from fdsv.config.root import Config
from fdsv.model.split.order import TEST_SIZE
from fdsv.study.dataset import gather
from fdsv.study.split_stocks import summarise_checks
from fdsv.tidy import write_facts, write_table


def run(
    settings: Config, shards: list[Path], checks: Path, summary: Path, facts: Path, estimates: Path
) -> None:
    stocks, rows = map(gather, zip(*map(pd.read_pickle, shards), strict=True))
    spread, counts = summarise_checks(stocks)
    write_table(stocks, checks)
    write_table(spread, summary)
    write_table(rows, estimates)
    write_facts(counts | {"order": settings.estimation.order, "test_size": TEST_SIZE}, facts)
