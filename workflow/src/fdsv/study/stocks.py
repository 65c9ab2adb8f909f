"""The article's estimates for many stocks."""

from collections.abc import Iterable

import pandas as pd

from fdsv.config.stocks import EstimationSettings
from fdsv.errors import FdsvError
from fdsv.model.curves import log_returns
from fdsv.model.sample import Sample
from fdsv.prices.cleaning import Stock
from fdsv.study.estimates import EstimateRow, article_rows


def estimate_stocks(stocks: Iterable[Stock], settings: EstimationSettings) -> dict[str, pd.DataFrame]:
    """Four tables, by name. A stock that cannot be fitted is listed with its reason."""
    cleaning, flags, warnings = [], [], []
    estimates: list[EstimateRow] = []
    for stock in stocks:
        report = {**stock.report, "zero_q_left_out": 0}
        if stock.kept:
            try:
                sample = Sample(log_returns(stock.prices), settings.order)
                further = [alpha for alpha in settings.sensitivity_alpha_steps if alpha <= sample.intervals]
                alphas = sorted({settings.alpha_steps, *further})
                estimates += list(article_rows(stock.symbol, sample, alphas))
                report["zero_q_left_out"] = sample.n_left_out
            except FdsvError as error:
                report |= {"kept": False, "reason": f"cannot be fitted: {error}"}
        cleaning.append(report)
        flags += [(stock.symbol, str(date), flag) for date, flag in stock.flags]
        warnings += [(stock.symbol, warning) for warning in stock.warnings]
    return {
        "warnings": pd.DataFrame(warnings, columns=["symbol", "warning"]),
        "cleaning": pd.DataFrame(cleaning),
        "flags": pd.DataFrame(flags, columns=["symbol", "date", "flag"]),
        "estimates": pd.DataFrame(estimates, columns=list(EstimateRow._fields)),
    }
