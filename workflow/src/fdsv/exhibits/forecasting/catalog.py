"""What the forecasting stage publishes."""

from fdsv.exhibits.exhibit import Stage

FORECASTING = Stage("forecasting", "Forecasts", exhibits=(), data=(), notebooks=(), ours=True)
