"""Evaluate the forecasts of one shard of the chosen stocks."""

from pathlib import Path

import pandas as pd

from fdsv.config.root import Config
from fdsv.jobs.shards import open_prices, shard_stocks
from fdsv.study.forecast_choice import choose_stocks
from fdsv.study.forecast_stocks import evaluate_stocks
from fdsv.tidy import read_facts, read_table


def run(
    settings: Config,
    batches: list[Path],
    daily: list[Path],
    cleaning: Path,
    featured: Path,
    tables: Path,
    shard: str,
) -> None:
    stage = settings.forecasting
    symbols = choose_stocks(read_table(cleaning), stage.stocks, read_facts(featured)["symbol"])
    stocks = shard_stocks(open_prices(settings, batches, daily), symbols, shard, stage.jobs(settings.shards))
    pd.to_pickle(evaluate_stocks(stocks, stage.first_day, settings.seed), tables)
