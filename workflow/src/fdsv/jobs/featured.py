"""The featured stock's estimates and curves."""

from pathlib import Path

import numpy as np
import pandas as pd

from fdsv.config.root import Config
from fdsv.jobs.shards import open_prices
from fdsv.model.curves import log_returns, quadratic_variation
from fdsv.model.sample import Sample
from fdsv.study.estimates import article_rows
from fdsv.study.featured import choose_featured, estimated_curves
from fdsv.tidy import read_table, write_facts, write_table


def run(
    settings: Config,
    batches: list[Path],
    daily: list[Path],
    cleaning: Path,
    estimates: Path,
    curves: Path,
    facts: Path,
    paths: Path,
) -> None:
    store = open_prices(settings, batches, daily)
    wanted = settings.featured and (store.resolve(settings.featured) or settings.featured)
    symbol = choose_featured(read_table(cleaning), wanted)
    stock = store.clean(symbol)
    returns, clock = log_returns(stock.prices), list(stock.clock)
    sample = Sample(returns, settings.estimation.order)
    write_table(pd.DataFrame(article_rows(symbol, sample, [settings.estimation.alpha_steps])), estimates)
    write_table(estimated_curves(sample, clock), curves)
    span = {"first": str(stock.sessions[0]), "last": str(stock.sessions[-1]), "n_days": sample.n_days}
    write_facts({"symbol": symbol, **span, "clock": clock}, facts)
    R, Q = returns.cumsum(axis=1), quadratic_variation(returns)
    np.savez(paths, sessions=stock.sessions, prices=stock.prices, R=R, Q=Q)
