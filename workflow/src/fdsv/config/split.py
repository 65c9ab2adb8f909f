"""Settings of the split estimator's stage."""

from pydantic import Field

from fdsv.schema import Settings


class SplitSettings(Settings):
    enabled: bool = Field(True, description="Run this stage.")
