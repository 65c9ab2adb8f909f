"""Settings of the forecasting stage."""

from typing import Any, Literal

from pydantic import Field, field_validator

from fdsv.schema import Settings

_FEW_STOCKS = 20


class ForecastingSettings(Settings):
    enabled: bool = Field(True, description="Run this stage.")
    stocks: int | Literal["all"] | list[str] = Field(
        12,
        description="Which stocks to evaluate: a list of symbols, `all`, or a number, "
        "which takes the featured stock and then those with the most days.",
    )
    first_day: int = Field(
        250, ge=50, description="How many days the first forecast has seen. The window then expands."
    )

    @property
    def few_stocks(self) -> bool:
        count = len(self.stocks) if isinstance(self.stocks, list) else self.stocks
        return isinstance(count, int) and count <= _FEW_STOCKS

    def jobs(self, shards: int) -> int:
        """Few stocks share one job, since starting a job takes as long as evaluating several."""
        return 1 if self.few_stocks else shards

    @field_validator("stocks", mode="before")
    @classmethod
    def _one_message(cls, value: Any) -> Any:
        """A union would otherwise complain once for each of its members."""
        if isinstance(value, list) and value and all(type(item) in (str, int) for item in value):
            return [str(item) for item in value]
        if isinstance(value, str) and value.isdecimal():
            value = int(value)
        if value == "all" or (type(value) is int and value >= 1):
            return value
        raise ValueError(f"give a number of at least 1, `all` or a list of symbols in quotes, not {value!r}.")
