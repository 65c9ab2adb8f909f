"""Write the synthetic market, as files like a user's."""

from pathlib import Path

import pandas as pd

from fdsv.config.root import Config
from fdsv.study.market import make_stock, trading_days
from fdsv.tidy import write_table


def run(settings: Config, folder: Path, parameters: Path) -> None:
    (folder / "prices").mkdir(parents=True)
    days = trading_days(settings.market.sessions)
    dailies, truths = [], []
    for number, name in enumerate(settings.market.file_names(), start=1):
        bars, daily, truth = make_stock(number, name.partition(".")[0], days, settings.seed)
        if name.endswith(".parquet"):
            bars.to_parquet(folder / "prices" / name, index=False)
        else:
            bars.to_csv(folder / "prices" / name, index=False)
        dailies.append(daily)
        truths.append(truth)
    pd.concat(dailies).to_csv(folder / "daily.csv", index=False)
    write_table(pd.DataFrame(truths), parameters)
