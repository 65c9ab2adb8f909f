"""Settings of the forecasting stage."""

from pydantic import Field

from fdsv.schema import Settings


class ForecastingSettings(Settings):
    enabled: bool = Field(True, description="Run this stage.")
