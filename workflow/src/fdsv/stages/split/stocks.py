"""The split estimates, selected orders and checks of many stocks."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fdsv.errors import FdsvError
from fdsv.model.procedures import parameter_names
from fdsv.model.sample import Sample
from fdsv.model.split.cautions import fit_warnings
from fdsv.model.split.estimator import SPLIT, SplitFit
from fdsv.model.split.halves import Halves
from fdsv.model.split.noise import noise_share
from fdsv.model.split.order import TEST_SIZE, best_fit, order_test
from fdsv.model.split.profile import profile_test
from fdsv.prices.panel import Panel, Stock
from fdsv.stages.estimates import EstimateRow
from fdsv.stages.setting_types import EstimationSettings
from fdsv.stages.shards import gather, shard_stocks, stock_returns
from fdsv.stages.split.curves import curve_table, day_table, lag_table
from fdsv.tidy import read_metadata, write_metadata, write_table

MEASURES = ["phi_sum_A", "phi_sum_split", "sigma2_A", "sigma2_split", "noise_share_A", "selected_order"]
_CHECKS = ["order_p_value", "profile_p_value", "break_date", "zero_share", "warning", "tick"]
_COLUMNS = ["symbol", "fitted", "reason", "n_days", "n_observed", *MEASURES, *_CHECKS]


def split_estimate(estimation: EstimationSettings, panel: Path, tables: Path, shard: str) -> None:
    pd.to_pickle(split_stocks(shard_stocks([panel], shard), estimation.order), tables)


def split_summarise_stocks(
    estimation: EstimationSettings,
    shards: list[Path],
    checks: Path,
    summary: Path,
    metadata: Path,
    estimates: Path,
) -> None:
    stocks, rows = map(gather, zip(*map(pd.read_pickle, shards), strict=True))
    spread, counts = summarise_checks(stocks)
    write_table(stocks, checks)
    write_table(spread, summary)
    write_table(rows, estimates)
    write_metadata(counts | {"order": estimation.order, "test_size": TEST_SIZE}, metadata)


def split_featured(
    estimation: EstimationSettings, panel: list[Path], featured: Path, curves: Path, days: Path, lags: Path
) -> None:
    stock = Panel(panel).stock(read_metadata(featured)["symbol"])
    for table, path in zip(featured_tables(stock, estimation.order), (curves, days, lags), strict=True):
        write_table(table, path)


def featured_tables(stock: Stock, order: int) -> list[pd.DataFrame]:
    """The tables by interval, day and lag. They are empty if the fit fails; split_stocks.csv says why."""
    try:
        fit = _fit(stock, order)
        days = day_table(fit).set_axis(pd.Index(stock.sessions, name="date"))
        return [curve_table(fit).reset_index(), days.reset_index(), lag_table(fit)]
    except FdsvError:
        return [pd.DataFrame(columns=[key]) for key in ("step", "date", "lag")]


def split_stocks(stocks: Iterable[Stock], order: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row of checks for each stock, with the reason if it cannot be fitted, and rows of estimates.csv."""
    checks, estimates = [], []
    for stock in stocks:
        row = {"symbol": stock.symbol, "fitted": False, "n_days": len(stock.sessions)}
        try:
            fit = _fit(stock, order)
            row |= {**_checks(stock, fit), "fitted": True}
            estimates += list(_estimate_rows(stock.symbol, fit))
        except FdsvError as error:
            row["reason"] = str(error)
        checks.append(row)
    return pd.DataFrame(checks, columns=_COLUMNS), pd.DataFrame(estimates, columns=list(EstimateRow._fields))


def summarise_checks(checks: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The distribution of each measure across the fitted stocks, and counts of what the checks found."""
    fitted = checks[checks["fitted"]]
    spread = fitted[MEASURES].astype(float).describe().T.drop(columns="count")
    spread.columns = ["mean", "sd", "min", "q25", "median", "q75", "max"]
    counts = {
        "fitted": len(fitted),
        "not_fitted": len(checks) - len(fitted),
        "warned": fitted["warning"].astype(bool).sum(),
        "corrected": fitted["tick"].notna().sum(),
        "above_A": (fitted["phi_sum_split"] > fitted["phi_sum_A"]).sum(),
        "above_order_1": (fitted["selected_order"] > 1).sum(),
        "order_rejected": (fitted["order_p_value"] < TEST_SIZE).sum(),
        "profile_rejected": (fitted["profile_p_value"] < TEST_SIZE).sum(),
    }
    return spread.reset_index(names="measure"), {name: int(count) for name, count in counts.items()}


def _fit(stock: Stock, order: int) -> SplitFit:
    return SplitFit(Halves(stock_returns(stock), lambda: stock.prices), order)


def _checks(stock: Stock, fit: SplitFit) -> dict[str, Any]:
    halves = fit.halves
    # Procedure A looks at Q(1) alone, so one interval with that variation stands for the day.
    sample = Sample(np.sqrt(halves.sums.variation)[:, None], fit.order)
    article, profile = sample.estimate("A"), profile_test(halves)
    return {
        "n_observed": halves.n_observed,
        "phi_sum_A": article.phi.sum(),
        "phi_sum_split": fit.estimate.phi.sum(),
        "sigma2_A": float(article.sigma2),
        "sigma2_split": float(fit.estimate.sigma2),
        "noise_share_A": noise_share(sample, halves, "A", 1),
        "selected_order": best_fit(halves, fit).order,
        "order_p_value": order_test(fit).p_value,
        "profile_p_value": profile.p_value,
        "break_date": str(stock.sessions[profile.break_day]) if profile.p_value < TEST_SIZE else "",
        "zero_share": halves.zero_share,
        "tick": halves.tick,
        "warning": " ".join(fit_warnings(fit)),
    }


def _estimate_rows(symbol: str, fit: SplitFit) -> Iterator[EstimateRow]:
    setup = (symbol, fit.halves.n_days, SPLIT, fit.order, 1, False)
    columns = (parameter_names(fit.order), fit.estimate.values, fit.standard_errors, *fit.intervals(0.95))
    for row in zip(*columns, strict=True):
        yield EstimateRow(*setup, *row)
