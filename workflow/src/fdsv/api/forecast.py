"""`fdsv.forecast`."""

import datetime
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fdsv.api.fit import is_count
from fdsv.api.fit_result import Fit
from fdsv.api.forecast_result import Forecast, Setting
from fdsv.api.forecast_session import find_target, weekdays
from fdsv.errors import FdsvError, FdsvWarning
from fdsv.model.curves import log_returns, mean_curve, price_grid
from fdsv.model.forecasting.article import FittedModel
from fdsv.model.forecasting.history import History
from fdsv.model.forecasting.long_memory import LongMemory
from fdsv.model.sample import Sample

_SHORT_HISTORY = 60


def forecast(
    prices: pd.DataFrame | ArrayLike,
    *,
    ahead: int = 1,
    session: str | datetime.date | None = None,
    method: str | Fit = "default",
) -> Forecast:
    """Forecast the next full session from one stock's prices, as `fit` takes them.

    For a later one, give `ahead`, which counts full sessions, or the date of any `session`, short or full.
    `method` is "default", "article" for the AR(1) by Procedure A, or a result of `fit` for that model.
    """
    if not is_count(ahead):
        raise FdsvError(f"ahead must be a whole number of at least 1, but is {ahead!r}.")
    if ahead != 1 and session is not None:
        raise FdsvError("Give ahead or session, not both.")
    if not (isinstance(method, Fit) or (isinstance(method, str) and method in ("default", "article"))):
        raise FdsvError(f'There is no method {method!r}. Use "default", "article" or a result of fdsv.fit.')
    grid = price_grid(prices)
    returns = log_returns(grid)
    history = History(returns)
    history.require(int(ahead))
    target = find_target(prices, history.intervals, int(ahead), session)
    history.require(target.ahead)
    model: LongMemory | FittedModel
    if method == "default":
        model = LongMemory(history, weekdays(prices, len(grid), target), target.ahead)
    elif isinstance(method, Fit):
        model = _fitted_model(history, method, target.ahead)
    else:
        # Not through `fit`, whose warnings are about confidence intervals.
        sample = Sample(returns, order=1)
        phi, sigma2 = sample.estimate("A")
        model = FittedModel(history, phi, float(sigma2), np.exp(mean_curve(sample.log_q)), target.ahead)
    notes = (*target.notes, *_doubts(history))
    for note in notes:
        warnings.warn(note, FdsvWarning, stacklevel=2)
    symbol = str(prices.attrs.get("symbol", "")) if isinstance(prices, pd.DataFrame) else ""
    closes = grid[:, -1]
    last_close = float(closes[~np.isnan(closes)][-1])
    return Forecast(Setting(model, symbol, target.date, target.clock, last_close, notes), np.zeros(0))


def _fitted_model(history: History, fitted: Fit, ahead: int) -> FittedModel:
    if len(fitted.G) != history.intervals:
        raise FdsvError(
            f"The fit has {len(fitted.G)} intervals a session and the prices have {history.intervals}. "
            "Fit prices on the same grid."
        )
    return FittedModel(history, fitted.phi, fitted.sigma2, fitted.G, ahead)


def _doubts(history: History) -> Iterator[str]:
    if history.n_observed < _SHORT_HISTORY:
        yield f"With only {history.n_observed} observed sessions, the bands are likely to be too narrow."
    if unobserved := history.leads()[-1] - 1:
        what = "session has" if unobserved == 1 else f"{unobserved} sessions have"
        yield f"The last {what} no prices or no move, so the forecast rests on older ones."
        return
    # Cleaning carries the last price forward, so a file saved during the session ends like this.
    earlier, last = (history.returns[-2:, ::-1] != 0).argmax(axis=1)
    if last >= max(history.intervals // 10, 3) > earlier:
        yield (
            f"The price stands still over the last {last} intervals of the last session. If that session is "
            "still open, forecast from the sessions before it, and update with its prices so far."
        )
