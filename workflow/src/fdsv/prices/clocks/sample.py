"""A stock's pooled bars, from which its market is inferred; and what the inference finds."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fdsv.prices.calendars import Schedule
from fdsv.prices.clocks.activity import Activity
from fdsv.prices.clocks.evidence import Evidence
from fdsv.prices.clocks.footprint import Footprint
from fdsv.prices.clocks.overlap import Overlap
from fdsv.prices.clocks.stamping import Edges
from fdsv.prices.clocks.zones import dated_back, offsets
from fdsv.prices.clocks.zoning import session_offsets
from fdsv.prices.rows import Rows
from fdsv.prices.units import MINUTE, Ints
from fdsv.prices.venues import Venue, possible_sessions


@dataclass(frozen=True)
class Sample:
    """`length` is 0 for trades. `zone` is that of the times if the files or the settings give it."""

    rows: Rows
    files: list[Evidence]
    length: int
    zone: str | None
    # The time of day from which rows were moved back a day, or 0.
    evening: int = 0

    @cached_property
    def activity(self) -> Activity:
        return Activity.of(self.rows)

    @cached_property
    def footprint(self) -> Footprint:
        return Footprint.of(self.activity.time, self.slot)

    @cached_property
    def _overlaps(self) -> dict[tuple[Venue, str], Overlap]:
        return {}

    @property
    def kind(self) -> str:
        return self.files[0].kind

    @property
    def ends(self) -> tuple[int, int]:
        return int(self.activity.time[0]), int(self.activity.time[-1])

    @property
    def slot(self) -> int:
        """Trades are tallied by the minute, like bars of that length."""
        return self.length or MINUTE

    def dated_back(self, evening: int) -> "Sample":
        return replace(
            self, rows=Rows(dated_back(self.rows.time, evening), self.rows.values), evening=evening
        )

    def sessions(self, venue: Venue, zone: str) -> tuple[Schedule, Ints]:
        """The sessions around the sample, and how far its clock is ahead of UTC in each."""
        possible = possible_sessions(venue)
        span = possible.around(self.activity.time[0], self.activity.time[-1])
        return possible[span], session_offsets(venue, zone)[span]

    def overlap(self, venue: Venue, zone: str) -> Overlap:
        if (venue, zone) not in self._overlaps:
            sessions, trades = self.sessions(venue, zone), self.kind == "trades"
            self._overlaps[venue, zone] = Overlap.of(self.activity, *sessions, self.length, trades)
        return self._overlaps[venue, zone]

    def edges(self, venue: Venue, zone: str) -> Edges:
        return Edges.of(self.activity, *self.sessions(venue, zone), self.slot)

    def stamp_at_edges(self, venue: Venue, zone: str) -> str | None:
        if not self.length:
            return "start"
        return self.edges(venue, zone).stamp(self.kind)

    def written_in(self, zone: str) -> bool:
        """Whether the times were written with this zone's offsets."""
        pairs = np.array([pair for file in self.files[:50] for pair in file.offsets], np.int64).reshape(-1, 2)
        return bool(len(pairs) and (offsets(zone, pairs[:, 0].copy()) == pairs[:, 1]).all())


@dataclass
class Finding:
    """A market and a clock. `zone` is empty for an unnamed clock, and `stamp` is None if undecided."""

    venue: Venue
    zone: str
    stamp: str | None
    evening: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Whether the clocks that were inferred for each file stand, and only the notes and warnings are new.
    keeps_clocks: bool = False
    # What speaks against the calendar that is set.
    contradiction: str = ""
