"""Which stocks the forecasting stage evaluates, and which of them it shows."""

import pandas as pd

from fdsv.errors import FdsvError


def choose_stocks(cleaning: pd.DataFrame, wanted: int | str | list[str], featured: str) -> list[str]:
    """The symbols that the setting `forecasting.stocks` asks for."""
    symbols = _ranked(cleaning[cleaning["kept"]], featured)
    if not isinstance(wanted, list):
        return symbols[:wanted] if isinstance(wanted, int) else symbols
    if unknown := sorted(set(wanted) - set(symbols)):
        raise FdsvError(
            f"Setting `forecasting.stocks`: no stock that was kept is called {', '.join(unknown)}. "
            "Choose among those that cleaning.csv marks as kept."
        )
    return _ranked(cleaning[cleaning["symbol"].isin(wanted)], featured)


def shown_stock(checks: pd.DataFrame, featured: str) -> str | None:
    """The first in rank that could be evaluated, and so the first of its shard."""
    return next(iter(_ranked(checks[checks["n_forecasts"] > 0], featured)), None)


def _ranked(stocks: pd.DataFrame, featured: str) -> list[str]:
    """The featured stock, and then those with the most days."""
    by_length = stocks.sort_values(["n_days", "symbol"], ascending=[False, True])["symbol"]
    return sorted(by_length, key=lambda symbol: symbol != featured)
