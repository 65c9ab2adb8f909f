"""What the forecasting stage publishes."""

from fdsv.exhibits.exhibit import Exhibit, Stage

_FACTS = ("forecast.json", "dataset.json")
_SCORES = ("forecast_losses.csv", "forecast_checks.csv", "forecast_summary.csv")

FORECASTING = Stage(
    "forecasting",
    "Forecasts",
    (
        Exhibit(
            "figure",
            "forecast_fan",
            "forecasting.figures:fan",
            ("forecast_fan.csv", *_FACTS),
            "One session's bands and value-at-risk, and the return curve that followed",
        ),
        Exhibit(
            "figure",
            "forecast_history",
            "forecasting.figures:history",
            ("forecast_daily.csv", *_FACTS),
            "Forecasts of the next session's volatility, and what was realised",
        ),
        Exhibit(
            "table",
            "forecast_losses",
            "forecasting.tables:losses",
            ("forecast_summary.csv", *_FACTS),
            "Out-of-sample losses of forecasts of the next session's Q(1)",
        ),
        Exhibit(
            "table",
            "forecast_stocks",
            "forecasting.tables:stocks",
            (*_SCORES, *_FACTS),
            "The default forecast, stock by stock",
        ),
        Exhibit(
            "table",
            "forecast_backtests",
            "forecasting.tables:backtests",
            _FACTS,
            "Backtests of the value-at-risk from open to close",
        ),
        Exhibit(
            "numbers", "forecast", "forecasting.numbers:numbers", ("forecast_summary.csv", "forecast.json")
        ),
    ),
    data=(*_SCORES, "forecast_daily.csv", "forecast_fan.csv", "forecast.json"),
    notebooks=("7_forecasting",),
    ours=True,
)
