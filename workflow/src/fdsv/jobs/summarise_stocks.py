"""Gather the shards: the cleaning report, the estimates and their summary."""

from pathlib import Path

import pandas as pd

from fdsv.config.root import Config
from fdsv.study.dataset import (
    describe_dataset,
    gather,
    require_stocks,
    with_short_names,
    with_unreadable_files,
)
from fdsv.study.stock_summary import summarise_stocks
from fdsv.tidy import write_facts, write_table


def run(
    settings: Config,
    shards: list[Path],
    cleaning: Path,
    files: Path,
    flags: Path,
    summary: Path,
    facts: Path,
    estimates: Path,
) -> None:
    parts = [pd.read_pickle(path) for path in shards]
    stocks, fitted = (gather(part[name] for part in parts) for name in ("cleaning", "estimates"))
    sources = with_short_names(parts[0]["files"])
    report = with_unreadable_files(stocks, sources)
    require_stocks(report)
    write_table(report, cleaning)
    write_table(sources, files)
    write_table(gather(part["flags"] for part in parts), flags)
    write_table(fitted, estimates)
    write_table(summarise_stocks(fitted), summary)
    write_facts(
        describe_dataset(stocks, sources, gather(part["warnings"] for part in parts), settings), facts
    )
