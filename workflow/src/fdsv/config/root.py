"""The whole configuration."""

from pydantic import Field, NonNegativeInt

from fdsv.config.forecasting import ForecastingSettings
from fdsv.config.simulation import SimulationSettings
from fdsv.config.split import SplitSettings
from fdsv.config.stocks import EstimationSettings, MarketSettings, ReproductionSettings
from fdsv.prices.settings import PriceSettings


class Config(PriceSettings):
    results: str = Field("results", min_length=1, description="The folder for all that a run writes.")
    featured: str | None = Field(
        None, description="The stock shown on its own. By default, the one with the most days."
    )
    shards: int = Field(
        4,
        ge=1,
        le=1000,
        description="How many jobs share the files, and the stocks. No result depends on it.",
    )
    seed: NonNegativeInt = Field(0, description="The seed of every simulation.")
    replications: int = Field(1000, ge=2, description="Replications in each simulation.")
    market: MarketSettings = Field(
        MarketSettings.parse({}), description="The synthetic market, which is used if no prices are given."
    )
    estimation: EstimationSettings = Field(
        EstimationSettings.parse({}), description="Procedures A, B and C on every stock."
    )
    simulation: SimulationSettings = Field(
        SimulationSettings.parse({}), description="The article's simulation grid."
    )
    reproduction: ReproductionSettings = Field(
        ReproductionSettings.parse({}), description="The comparison with the published numbers."
    )
    split: SplitSettings = Field(
        SplitSettings.parse({}), description="Beyond the article: the split estimator and model checks."
    )
    forecasting: ForecastingSettings = Field(
        ForecastingSettings.parse({}), description="Beyond the article: forecasts and their evaluation."
    )
