"""Apply the split estimator and the checks to one shard of the stocks that were kept."""

from pathlib import Path

import pandas as pd

from fdsv.config.root import Config
from fdsv.jobs.shards import open_prices, shard_stocks
from fdsv.study.split_stocks import split_stocks
from fdsv.tidy import read_table


def run(
    settings: Config, batches: list[Path], daily: list[Path], cleaning: Path, tables: Path, shard: str
) -> None:
    report = read_table(cleaning)
    kept = report.loc[report["kept"], "symbol"].tolist()
    stocks = shard_stocks(open_prices(settings, batches, daily), kept, shard, settings.shards)
    pd.to_pickle(split_stocks(stocks, settings.estimation.order), tables)
