"""Write the synthetic market, as files like a user's."""

from pathlib import Path

import pandas as pd
import pyarrow.csv

from fdsv.config.root import Config
from fdsv.study.market import make_stock, trading_days
from fdsv.tidy import write_table


def write_bars(bars: pd.DataFrame, path: Path) -> None:
    if path.suffix == ".parquet":
        bars.to_parquet(path, index=False)
    else:
        with pyarrow.output_stream(path, compression="detect") as stream:
            pyarrow.csv.write_csv(pyarrow.Table.from_pandas(bars), stream)


def run(settings: Config, folder: Path, parameters: Path) -> None:
    (folder / "prices").mkdir(parents=True)
    days = trading_days(settings.market.sessions)
    dailies, truths = [], []
    for number, name in enumerate(settings.market.file_names(), start=1):
        bars, daily, truth = make_stock(number, name.partition(".")[0], days, settings.seed)
        write_bars(bars, folder / "prices" / name)
        dailies.append(daily)
        truths.append(truth)
    pd.concat(dailies).to_csv(folder / "daily.csv", index=False)
    write_table(pd.DataFrame(truths), parameters)
