"""From the evidence in each file to its clock. A file that is in doubt draws on the others of its stock."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from math import gcd, lcm
from operator import add

import numpy as np

from fdsv.errors import FdsvError
from fdsv.prices.calendars import fitting_intervals, schedule
from fdsv.prices.clocks.activity import Activity
from fdsv.prices.clocks.stamping import Edges, bar_length
from fdsv.prices.clocks.zoning import agree, possible_zones, session_offsets
from fdsv.prices.settings import PriceSettings
from fdsv.prices.units import DAY, MINUTE, as_date, duration

# With fewer days or times than these, a file's own evidence yields to that of its stock's other files.
_FEW_DAYS, _FEW_TIMES = 10, 30


@dataclass(frozen=True)
class Clock:
    """A length of 0 marks prices at instants, such as trades."""

    zone: str
    stamp: str
    length: int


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


def gather(
    activity: Activity, kind: str, zoned: bool, usual_zone: str | None, settings: PriceSettings
) -> Evidence:
    """`usual_zone` is the one that files of this form are in by convention, if there is one."""
    if not len(activity.time):
        raise FdsvError("No row has a positive price. Check the file, or name its prices in `columns`.")
    calendar, times = schedule(settings.calendar), activity.time
    first, last = int(times[0]), int(times[-1])
    if first < calendar.date[0] - 7 * DAY or last > calendar.date[-1] + 7 * DAY:
        raise FdsvError(
            f"Its dates run from {as_date(first)} to {as_date(last)}, but the calendar {calendar.name} "
            f"covers {as_date(calendar.date[0])} to {as_date(calendar.date[-1])}. Remove the other rows."
        )
    span = calendar.around(first, last)
    sessions = calendar[span]
    some = times[:: len(times) // 1009 + 1]
    inside = np.searchsorted(sessions.open, some, side="right") > np.searchsorted(sessions.close, some)
    trusted = zoned and inside.mean() >= 0.9
    zones = (
        ["UTC"]
        if trusted
        else possible_zones(activity, kind == "trades", settings.calendar, settings.timezone)
    )
    if usual_zone and not zoned and not settings.timezone and (usual_zone in zones or not zones):
        zones = [usual_zone]
    # Some tools write local times as if they were UTC. The setting then overrules the file.
    zoned = zoned and ("UTC" in zones or settings.timezone not in zones)
    given = "UTC" if zoned else settings.timezone
    length = 0 if kind == "trades" else bar_length(times, settings.interval_minutes * MINUTE)
    evidence = Evidence(kind, zoned, first, last, len(times), length, zones)
    if length:
        for zone in [given] if given else zones:
            edges = Edges.of(activity, sessions, session_offsets(calendar.name, zone)[span], length)
            evidence.edges[zone] = [part.tolist() for part in vars(edges).values()]
    return evidence


@dataclass
class Verdict:
    clock: Clock | None = None
    error: str = ""
    zone_text: str = ""
    stamp_text: str = ""
    warnings: list[str] = field(default_factory=list)


def settle(family: Sequence[Evidence], settings: PriceSettings) -> list[Verdict]:
    """The clocks of files that share their stock and their form."""
    shared = [zone for zone in family[0].zones if all(zone in other.zones for other in family)]
    shared_length = gcd(*(evidence.length for evidence in family))
    verdicts = [Verdict() for _ in family]
    zones, pools = [], defaultdict(list)
    for evidence, verdict in zip(family, verdicts, strict=True):
        daily = not evidence.length and evidence.last > evidence.first
        length = evidence.length if daily or evidence.times >= _FEW_TIMES else shared_length
        verdict.error = _length_error(evidence, length, settings)
        zone = None if verdict.error else _zone(evidence, shared, verdict, settings)
        zones.append((zone, length))
        if zone in evidence.edges and length == evidence.length:
            pools[length].append(_edges(evidence, zone))
    pooled = {length: reduce(add, edges) for length, edges in pools.items()}
    for evidence, verdict, (zone, length) in zip(family, verdicts, zones, strict=True):
        if zone and evidence.kind == "trades":
            verdict.clock, verdict.stamp_text = Clock(zone, "end", 0), ""
        elif zone:
            verdict.clock = _bar_clock(evidence, zone, length, pooled.get(length), verdict, settings)
    return verdicts


def _edges(evidence: Evidence, zone: str) -> Edges:
    return Edges(*map(np.array, evidence.edges[zone]))


def _length_error(evidence: Evidence, length: int, settings: PriceSettings) -> str:
    step = settings.interval_minutes * MINUTE
    if evidence.kind == "trades" or (length and step % length == 0):
        return ""
    if not length:
        return (
            "It holds daily bars, or one row a day, and the model needs a price every "
            f"{settings.interval_minutes} minutes (`interval_minutes`). Daily lows and highs go in `daily`."
        )
    minutes = lcm(length, MINUTE) // MINUTE
    remedy = f"Set `interval_minutes` to {minutes}, or give finer bars."
    if minutes not in fitting_intervals(settings.calendar):
        remedy = (
            f"No `interval_minutes` fits both them and a session of {settings.calendar}. Give finer bars."
        )
    return f"Its {duration(length)} bars do not fit a {duration(step)} grid. {remedy}"


def _zone(evidence: Evidence, shared: list[str], verdict: Verdict, settings: PriceSettings) -> str | None:
    exchange = f"the sessions of {settings.calendar}"
    better = f"; they fit {evidence.zones[0]}" if 0 < len(evidence.zones) <= 3 else ""
    if evidence.zoned:
        verdict.zone_text = "as in the file"
        if "UTC" not in evidence.zones:
            verdict.warnings.append(
                f"On the zone that its times carry, its trading does not fit {exchange}. Check `calendar`. "
                f"If they are local times written as UTC, set `timezone`{better}."
            )
        return "UTC"
    if settings.timezone:
        verdict.zone_text = f"{settings.timezone} (set)"
        if settings.timezone not in evidence.zones:
            verdict.warnings.append(
                f"`timezone` is {settings.timezone}, but then its times do not fit {exchange}{better}."
            )
        return settings.timezone
    for zones in (shared, evidence.zones):
        if zones and agree(settings.calendar, zones, evidence.first, evidence.last):
            verdict.zone_text = f"{zones[0]} (inferred)"
            return zones[0]
    doubt = "do not settle it" if evidence.zones else f"fit {exchange} in no one zone (check `calendar` too)"
    verdict.error = (
        f"Its times carry no zone, and the data {doubt}. "
        f"Set `timezone`, for example to {schedule(settings.calendar).zone} or UTC."
    )
    return None


def _bar_clock(
    evidence: Evidence,
    zone: str,
    length: int,
    pooled: Edges | None,
    verdict: Verdict,
    settings: PriceSettings,
) -> Clock | None:
    own = _edges(evidence, zone) if zone in evidence.edges and length == evidence.length else None
    witnesses = [own, pooled] if own and own.days.max() >= _FEW_DAYS else [pooled, own]
    stamps = [
        edges.stamp(evidence.kind == "bars", evidence.kind == "samples") for edges in witnesses if edges
    ]
    inferred = next(filter(None, stamps), None)
    stamp = settings.stamp or inferred
    if not stamp:
        verdict.error = (
            "The data do not settle whether a bar's time is its start or its end. Set `stamp` to start or "
            f"end; if the bars do not reach the open of {settings.calendar}, check `calendar` and `timezone`."
        )
        return None
    if inferred and inferred != stamp:
        verdict.warnings.append(f"`stamp` is {stamp}, but its bars look stamped at their {inferred}.")
    verdict.stamp_text = f"{stamp} ({'set' if settings.stamp else 'inferred'})"
    # Closes that begin at the open itself are prices at those instants, and the first is the opening price.
    instants = evidence.kind != "bars" and stamp == "end" and pooled and pooled.days[1] and not pooled.days[0]
    return Clock(zone, stamp, 0 if instants else length)
