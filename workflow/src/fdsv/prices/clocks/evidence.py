"""What one file shows of its clock, under the calendar that is set or else New York's."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from fdsv.errors import FdsvError
from fdsv.prices.calendars import FIRST_YEAR, LAST_YEAR, NEW_YORK, Schedule
from fdsv.prices.clocks.activity import Activity
from fdsv.prices.clocks.overlap import Overlap, are_new_yorks
from fdsv.prices.clocks.stamping import Edges, bar_length
from fdsv.prices.clocks.zones import offsets
from fdsv.prices.clocks.zoning import possible_zones, session_offsets
from fdsv.prices.reading.table import ClockHints
from fdsv.prices.settings import PriceSettings
from fdsv.prices.units import DAY, MINUTE, Ints, as_date
from fdsv.prices.venues import ALL_DATES, Venue, possible_sessions

# The latest sessions are enough to confirm a calendar, and keep that cheap for a long file. New York is
# known by its holidays, which takes more of them.
_CONFIRMING_SESSIONS, _NEW_YORK_SESSIONS = 130, 200
_STAMP_SESSIONS = 200


@dataclass
class Evidence:
    """What one file shows, in plain types that are saved as JSON."""

    kind: str  # bars, closes, samples or trades
    zoned: bool
    first: int
    last: int
    times: int
    length: int
    zones: list[str]
    # The edges of the sessions under each zone that is still possible.
    edges: dict[str, list[list[float]]] = field(default_factory=dict)
    # Whether the file bears the calendar out so clearly that no other need be tried.
    confirmed: bool = False
    # The stamp, where the file's format states it.
    stamp: str | None = None
    # A few pairs of a time in UTC and the offset that it was written with.
    offsets: list[list[int]] = field(default_factory=list)
    evening_first: bool = False
    # Whether the times carry a zone. `zoned` is false even so if the setting `timezone` overrules it.
    marked: bool = False


def gather(
    activity: Activity,
    kind: str,
    zoned: bool,
    usual_zone: str | None,
    settings: PriceSettings,
    hints: ClockHints | None = None,
    bar_minutes: int = 0,
) -> Evidence:
    """`usual_zone` is the one that files of this form are in by convention, if there is one.

    `bar_minutes` marks a file that states its clock: New York's bars of that length, stamped at their start.
    """
    if not len(activity.time):
        raise FdsvError("No row has a positive price. Check the file, or name its prices in `columns`.")
    times, hints = activity.time, hints or ClockHints()
    first, last = int(times[0]), int(times[-1])
    if bar_minutes:
        length = bar_minutes * MINUTE
        return Evidence(
            kind, True, first, last, len(times), length, ["UTC"], confirmed=True, stamp="start", marked=True
        )
    if first < ALL_DATES[0] or last >= ALL_DATES[-1] + DAY:
        raise FdsvError(
            f"Its dates run from {as_date(first)} to {as_date(last)}, but fdsv covers {FIRST_YEAR}-01-02 to "
            f"{LAST_YEAR}-12-31. Remove the other rows."
        )
    name = settings.calendar or NEW_YORK
    calendar = possible_sessions(Venue(name))
    span = calendar.around(first, last)
    sessions = calendar[span]
    some = times[:: len(times) // 1009 + 1]
    inside = np.searchsorted(sessions.open, some, side="right") > np.searchsorted(sessions.close, some)
    zoned = marked = zoned and not hints.maybe_local
    trusted = zoned and inside.mean() >= 0.9
    zones = ["UTC"] if trusted else possible_zones(activity, kind == "trades", name, settings.timezone)
    by_convention = usual_zone and not zoned and not settings.timezone and (usual_zone in zones or not zones)
    if usual_zone and by_convention:
        zones = [usual_zone]
    # Some tools write local times as if they were UTC. The setting then overrules the file.
    zoned = zoned and ("UTC" in zones or settings.timezone not in zones)
    given = "UTC" if zoned else settings.timezone
    length = 0 if kind == "trades" else bar_length(times, settings.step_minutes * MINUTE)
    evidence = Evidence(kind, zoned, first, last, len(times), length, zones, stamp=hints.stamp, marked=marked)
    evidence.offsets = [list(map(int, pair)) for pair in hints.offsets[:: len(hints.offsets) // 8 + 1]]
    if hints.zone and not hints.offsets:
        # A typed column names its zone, perhaps in a way that only its library knows.
        with suppress(FdsvError):
            spread = times[:: len(times) // 8 + 1].copy()
            evidence.offsets = np.column_stack([spread, offsets(hints.zone, spread)]).tolist()
    evidence.evening_first = hints.evening_first
    if length:
        for zone in [given] if given else zones:
            edges = _edges(activity, sessions, session_offsets(Venue(name), zone)[span], length, kind)
            evidence.edges[zone] = [part.tolist() for part in vars(edges).values()]
    if by_convention and name == NEW_YORK:
        evidence.confirmed = True
    elif zones and (zone := given or zones[0]) in zones and len(sessions) > 20:
        latest = slice(-(_NEW_YORK_SESSIONS if name == NEW_YORK else _CONFIRMING_SESSIONS), None)
        shift = session_offsets(Venue(name), zone)[span][latest]
        evidence.confirmed = _confirms(activity, sessions[latest], shift, length, kind)
    return evidence


def _edges(activity: Activity, sessions: Schedule, shift: Ints, length: int, kind: str) -> Edges:
    """Sessions spread over a long file nearly always show its stamp. All are counted only if they do not."""
    if (stride := len(sessions) // _STAMP_SESSIONS) > 1:
        edges = Edges.of(activity, sessions[::stride], shift[::stride], length)
        if edges.days.max() > _STAMP_SESSIONS / 2 and edges.stamp(kind):
            return edges
    return Edges.of(activity, sessions, shift, length)


def _confirms(activity: Activity, sessions: Schedule, shift: Ints, length: int, kind: str) -> bool:
    first, end = activity.index(sessions.open + shift), activity.index(sessions.close + shift + 1)
    recent, traded = activity[int(first[0]) :], np.flatnonzero(end > first)
    if sessions.name != NEW_YORK:
        return bool(Overlap.of(recent, sessions, shift, length, kind == "trades").complete)
    # Bars that all lie within the sessions need no measuring: only the holidays among them are counted.
    if (end - first).sum() == len(recent.time) and len(traded) > 0.9 * len(sessions):
        days = sessions.date[traded[[0, -1]]].view("M8[ns]").astype("M8[D]")
        later_sessions = int(traded[-1] - traded[0])
        if are_new_yorks(int(np.busday_count(*days)) - later_sessions, later_sessions + 1 - len(traded)):
            return True
    return bool(Overlap.of(recent, sessions, shift, length, kind == "trades").confirms_holidays())
