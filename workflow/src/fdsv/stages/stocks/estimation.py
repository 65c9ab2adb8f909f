"""The article's estimates, for one shard of the stocks and for the featured one."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from fdsv.errors import FdsvError
from fdsv.model.curves import log_returns, log_variation, mean_curve, quadratic_variation, volatility_curve
from fdsv.model.procedures import PROCEDURES
from fdsv.model.sample import Sample
from fdsv.prices.panel import Panel, Stock
from fdsv.stages.estimates import EstimateRow, Failure, article_rows
from fdsv.stages.setting_types import EstimationSettings
from fdsv.stages.shards import is_long, shard_stocks, stock_returns
from fdsv.tidy import read_metadata, write_table


def estimate(estimation: EstimationSettings, panel: Path, tables: Path, shard: str) -> None:
    rows = (row for stock in shard_stocks([panel], shard) for row in stock_rows(stock, estimation))
    pd.to_pickle(as_tables(rows), tables)


def featured(
    estimation: EstimationSettings, panel: list[Path], shown: Path, estimates: Path, curves: Path, paths: Path
) -> None:
    stock = Panel(panel).stock(read_metadata(shown)["symbol"])
    main = estimation.model_copy(update={"sensitivity_alpha_steps": []})
    write_table(as_tables(stock_rows(stock, main))[0], estimates)
    returns = log_returns(stock.prices)
    H = mean_curve(log_variation(returns))
    columns = {"time": stock.clock[1:], "H": H, "G": np.exp(H), "sigma": volatility_curve(np.exp(H))}
    write_table(pd.DataFrame({"step": np.arange(1, len(H) + 1), **columns}), curves)
    R, Q = returns.cumsum(axis=1), quadratic_variation(returns)
    np.savez(paths, sessions=stock.sessions, prices=stock.prices, R=R, Q=Q)


def stock_rows(stock: Stock, settings: EstimationSettings) -> Iterable[EstimateRow | Failure]:
    """An estimator that fails gives its reason, and stops no other."""
    try:
        sample = Sample(stock_returns(stock), settings.order, fast=is_long(stock))
    except FdsvError as error:
        return [Failure(stock.symbol, name, settings.alpha_steps, str(error)) for name in PROCEDURES]
    further = [alpha for alpha in settings.sensitivity_alpha_steps if alpha <= sample.intervals]
    return article_rows(stock.symbol, sample, sorted({settings.alpha_steps, *further}))


def as_tables(rows: Iterable[EstimateRow | Failure]) -> list[pd.DataFrame]:
    """The estimates, and the failures."""
    found = list(rows)
    return [
        pd.DataFrame([row for row in found if isinstance(row, kind)], columns=list(kind._fields))
        for kind in (EstimateRow, Failure)
    ]
