"""Settings of the article's study of stocks, and of the market that stands in for its prices."""

from pydantic import Field, PositiveInt

from fdsv.schema import Settings


class MarketSettings(Settings):
    stocks: int = Field(36, ge=1, le=9999, description="How many stocks. The second to tenth have faults.")
    sessions: int = Field(1008, ge=30, le=5000, description="How many sessions, ending with 2021.")

    def file_names(self) -> list[str]:
        """One file a stock. Each of the usual formats occurs, with the quickest in the majority."""
        formats = {11: "csv", 12: "csv.gz"}
        return [f"SYN{number:02}.{formats.get(number, 'parquet')}" for number in range(1, self.stocks + 1)]


class EstimationSettings(Settings):
    order: PositiveInt = Field(1, description="The order of the latent autoregression.")
    alpha_steps: PositiveInt = Field(1, description="α in intervals, for the main tables.")
    sensitivity_alpha_steps: list[PositiveInt] = Field(
        [5, 20, 40], description="Further α. Those beyond the last interval are left out, with a note."
    )


class ReproductionSettings(Settings):
    article_data: bool = Field(
        False,
        description="Declare that the prices are the article's own and that the featured stock is Apple. "
        "Only then are the stock tables compared with the published ones.",
    )
