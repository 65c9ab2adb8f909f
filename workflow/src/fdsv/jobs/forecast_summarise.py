"""Gather the shards of the forecasts' evaluation."""

from pathlib import Path

import pandas as pd

from fdsv.config.root import Config
from fdsv.study.dataset import gather
from fdsv.study.forecast_choice import shown_stock
from fdsv.study.forecast_summary import pool_checks, summarise_losses
from fdsv.tidy import read_facts, write_facts, write_table


def run(
    settings: Config,
    shards: list[Path],
    featured: Path,
    losses: Path,
    checks: Path,
    summary: Path,
    days: Path,
    fan: Path,
    facts: Path,
) -> None:
    parts = [pd.read_pickle(path) for path in shards]
    all_losses, all_checks = (gather(part[name] for part in parts) for name in ("losses", "checks"))
    described = read_facts(featured)
    symbol = shown_stock(all_checks, described["symbol"])
    shown = next((part for part in parts if symbol in set(part["fan"]["symbol"])), parts[0])
    write_table(all_losses, losses)
    write_table(all_checks, checks)
    write_table(summarise_losses(all_losses), summary)
    write_table(shown["daily"], days)
    write_table(shown["fan"], fan)
    setup = {"first_day": settings.forecasting.first_day, "shown": symbol, "clock": described["clock"]}
    write_facts(setup | pool_checks(all_checks), facts)
