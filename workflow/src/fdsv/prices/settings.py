"""The settings that govern reading and cleaning."""

from typing import Literal

from pydantic import Field

from fdsv.schema import Settings

# The settings that reading depends on. A change to any other needs no file to be read again.
READING_KEYS = ("calendar", "timezone", "stamp", "interval_minutes", "columns")


class PriceSettings(Settings):
    prices: str | list[str] | None = Field(
        None, description="Intraday prices: a file, folder or glob, or a list of them."
    )
    daily: str | None = Field(
        None, description="Daily lows, highs and price factors. Cleaning rules 1 and 3 need them."
    )
    calendar: str = Field("XNYS", description="The exchange, by its name in exchange_calendars.")
    timezone: str | None = Field(
        None, description="The zone of times that carry none, such as UTC. Inferred if not given."
    )
    stamp: Literal["start", "end"] | None = Field(
        None, description="Whether a bar's time is its start or its end. Inferred if not given."
    )
    interval_minutes: int = Field(5, ge=1, description="The step of the intraday grid.")
    max_missing: float = Field(
        0.05, ge=0, le=1, description="Drop a stock with a larger share of its prices missing."
    )
    min_sessions: int = Field(250, ge=1, description="Drop a stock that spans fewer sessions.")
    columns: dict[str, str] = Field(
        {}, description="Unusual column names, as role: name. For example, {close: Schluss}."
    )
