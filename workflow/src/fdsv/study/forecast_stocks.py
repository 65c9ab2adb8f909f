"""The rolling evaluation of many stocks."""

import zlib
from collections.abc import Iterable

import pandas as pd

from fdsv.errors import FdsvError
from fdsv.model.simulation import generator
from fdsv.prices.cleaning import Stock
from fdsv.study.forecast_columns import CHECK_COLUMNS, LOSS_COLUMNS
from fdsv.study.forecast_rolling import Rolling
from fdsv.study.forecast_scores import check_row, loss_rows


def evaluate_stocks(stocks: Iterable[Stock], first_day: int, seed: int) -> dict[str, pd.DataFrame]:
    """Losses and checks for each stock, and the daily forecasts and last fan of the first that has any."""
    losses, checks = [], []
    tables = {"daily": pd.DataFrame(columns=["symbol"]), "fan": pd.DataFrame(columns=["symbol"])}
    for stock in stocks:
        symbol = {"symbol": stock.symbol}
        row = {**symbol, "n_days": len(stock.prices), "n_forecasts": 0}
        try:
            prices = pd.DataFrame(stock.prices, pd.DatetimeIndex(stock.sessions), list(stock.clock))
            rolling = Rolling(prices, first_day)
            daily = rolling.daily()
            # Seeded by the symbol, so that neither the shard nor the other stocks change a p-value.
            rng = generator(seed, zlib.crc32(stock.symbol.encode(errors="replace")))
            losses += [symbol | loss for loss in list(loss_rows(daily, rng))]
        except FdsvError as error:
            checks.append(row | {"reason": str(error)})
            continue
        checks.append(row | check_row(daily) | {"update_time": rolling.clock[rolling.step]})
        if tables["daily"].empty:
            tables = {"daily": daily, "fan": rolling.last_fan()}
            for table in tables.values():
                table.insert(0, "symbol", stock.symbol)
    return tables | {
        "losses": pd.DataFrame(losses, columns=LOSS_COLUMNS),
        "checks": pd.DataFrame(checks, columns=CHECK_COLUMNS),
    }
