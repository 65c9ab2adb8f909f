"""The featured stock's curves, daily level and checks under the split estimator."""

from pathlib import Path

import numpy as np
import pandas as pd

from fdsv.config.root import Config
from fdsv.errors import FdsvError
from fdsv.model.curves import log_returns
from fdsv.model.split.estimator import SplitFit
from fdsv.model.split.halves import Halves
from fdsv.study.split_curves import curve_table, day_table, lag_table
from fdsv.tidy import write_table


def run(settings: Config, paths: Path, curves: Path, days: Path, lags: Path) -> None:
    stock = np.load(paths)
    try:
        fit = SplitFit(Halves(log_returns(stock["prices"])), settings.estimation.order)
        dates = pd.Index(stock["sessions"], name="date")
        tables = [
            curve_table(fit).reset_index(),
            day_table(fit).set_axis(dates).reset_index(),
            lag_table(fit),
        ]
    except FdsvError:
        # split_stocks.csv gives the reason.
        tables = [pd.DataFrame(columns=[key]) for key in ("step", "date", "lag")]
    for table, path in zip(tables, (curves, days, lags), strict=True):
        write_table(table, path)
