"""What clock inference concludes about one file."""

from dataclasses import dataclass, field, replace
from typing import Any

from fdsv.prices.clocks.evidence import Evidence
from fdsv.prices.settings import PriceSettings
from fdsv.prices.venues import Venue

# A file with fewer days than this takes its clock from its stock's other files.
FEW_DAYS = 10


@dataclass(frozen=True)
class Clock:
    """How to read a file's times. `length` is that of its bars, or 0 for trades."""

    zone: str
    stamp: str
    length: int
    # Whether the rows are prices at instants, although they are evenly spaced.
    instants: bool = False
    # The time of day from which rows carry the next day's date, or 0.
    evening: int = 0


@dataclass
class Verdict:
    """A file has a clock, or else an error that says why not."""

    clock: Clock | None = None
    venue: Venue = field(default_factory=Venue)
    error: str = ""
    zone_text: str = ""
    stamp_text: str = ""
    # The clock's zone, if the file's trading fits the calendar in it.
    fitting_zone: str | None = None
    # Whether its market was sought among the other calendars, and could not be told.
    foreign: bool = False
    # What speaks against the calendar that is set. It is among the warnings too.
    contradiction: str = ""
    # Why another exchange explains a missing or short session better than New York does.
    rival: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Verdict":
        venue = Venue(**fields["venue"] | {"hours": tuple(fields["venue"]["hours"])})
        return replace(cls(**fields), venue=venue, clock=fields["clock"] and Clock(**fields["clock"]))

    def refuse(self, error: str) -> None:
        self.clock, self.error = None, error

    def choose_stamp(self, evidence: Evidence, inferred: str | None, settings: PriceSettings) -> str | None:
        """A stamp that the format states comes first, then the setting, then the inference."""
        stamp = evidence.stamp or settings.stamp or inferred
        if not stamp:
            self.refuse(
                "The data do not settle whether a bar's time is its start or its end. Set `stamp` to start "
                "or end, as the vendor's documentation says."
            )
        elif evidence.stamp:
            self.stamp_text = f"{stamp} (as in the file)"
        else:
            self.stamp_text = f"{stamp} ({'set' if settings.stamp else 'inferred'})"
            if inferred and inferred != stamp:
                self.warnings.append(f"`stamp` is {stamp}, but its bars look stamped at their {inferred}.")
        return stamp
