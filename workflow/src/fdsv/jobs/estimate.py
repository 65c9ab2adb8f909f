"""Clean one shard of the stocks, and apply Procedures A, B and C to them."""

from pathlib import Path

import pandas as pd

from fdsv.config.root import Config
from fdsv.jobs.shards import open_prices, shard_stocks
from fdsv.study.stocks import estimate_stocks


def run(settings: Config, batches: list[Path], daily: list[Path], tables: Path, shard: str) -> None:
    store = open_prices(settings, batches, daily)
    stocks = shard_stocks(store, store.symbols, shard, settings.shards)
    pd.to_pickle({"files": store.files, **estimate_stocks(stocks, settings.estimation)}, tables)
