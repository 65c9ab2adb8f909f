"""The hours of a market that no calendar describes, taken from its bars or from the setting `hours`."""

import numpy as np

from fdsv.errors import FdsvError
from fdsv.prices.calendars import EVERY_DAY, WEEKDAYS, calendar_classes
from fdsv.prices.clocks.footprint import (
    Footprint,
    dated_by_next_day,
    in_session_order,
    roundness,
    stamp_by_roundness,
    usual_count,
)
from fdsv.prices.clocks.sample import Finding, Sample
from fdsv.prices.clocks.zones import offsets, to_utc
from fdsv.prices.hours import Hours, parse_hours, spell_hours
from fdsv.prices.units import DAY, HOUR, MINUTE, Ints, weekday
from fdsv.prices.venues import DATA_DAYS, Venue

# One zone for each set of dates on which clocks change.
_DAYLIGHT_SAVING = ("America/New_York", "Europe/Berlin", "Australia/Sydney")
_LEAST_DAYS, _MANY_DAYS = 3, 20
COUNTED_BARS = 20_000
NO_HOURS = (
    "Its bars fit no exchange's calendar, and are too few or too irregular to show hours of their own. Set "
    "`hours` to its session on the file's clock, in the form HH:MM-HH:MM, and `stamp` to start or end. If it "
    "keeps an exchange's regular hours, give `calendar` and `timezone` in place of `hours`."
)


def from_bars(sample: Sample, stamp: str | None) -> Finding:
    """`stamp` is the one that is known already, if any."""
    if sample.footprint.stamped_spans() is None and not len(sample.footprint.weekends()):
        return _within_a_week(sample) or every_day(sample)
    zone, market_zone, footprint = _steadiest_clock(sample)
    spans = footprint.stamped_spans()
    if spans is None:
        return _weekdays(sample, zone, market_zone, footprint, stamp)
    level = usual_count(footprint.counts)
    if (
        not len(spans)
        or level < _LEAST_DAYS
        or level < min(0.5 * len(np.unique(footprint.times // DAY)), _MANY_DAYS)
    ):
        raise FdsvError(NO_HOURS)
    spans, length = in_session_order(spans), sample.slot
    stamp = stamp or stamp_by_roundness(spans[:, 0], spans[:, 1], length) if sample.length else "start"
    if not stamp and sample.kind == "samples" and (roundness(spans, length) > 0).all():
        stamp = "end"
    if not stamp:
        # Both ends of the day have a bar, so one of them is an auction.
        venue = Venue(DATA_DAYS, spell_hours(spans.ravel()), market_zone)
        round_ends = length <= 5 * MINUTE and (spans % (15 * MINUTE) == 0).all()
        stamp = sample.stamp_at_edges(venue, zone or "UTC") if round_ends else None
    edges: Ints = spans + np.array([-length, 0] if stamp == "end" else [0, length])
    if length <= 5 * MINUTE:
        # An auction's bar lies just outside a round edge. The first or last minutes may also lack bars.
        inner = edges + np.array([length, -length])
        edges = np.where(roundness(inner, length) >= roundness(edges, length) + 2, inner, edges)
        edges = (edges + np.array([MINUTE, 4 * MINUTE - 1])) // (5 * MINUTE) * (5 * MINUTE)
    hours = spell_hours(edges.ravel())
    venue = Venue(DATA_DAYS, hours, market_zone, friday_nights=has_friday_nights(footprint.times, hours))
    note = "No calendar fits it, so its sessions are the days and hours in which it regularly has bars."
    return Finding(venue, zone, stamp, sample.evening, [note])


def every_day(sample: Sample) -> Finding:
    """Only the ends of the files show the stamp: whole days start at midnight and stop one bar before it."""
    ends = np.array([(file.first, file.last) for file in sample.files])
    stamp = stamp_by_roundness(ends[:, 0], ends[:, 1], sample.slot) if sample.length else "start"
    days = ends + ([-sample.slot, 0] if stamp == "end" else [0, sample.slot])
    stamp = stamp if not sample.length or np.mean(days % HOUR == 0) > 0.5 else None
    notes = (
        [] if sample.zone else ["Its times carry no zone, so its days run from midnight on its own clock."]
    )
    weekend = (weekday(sample.activity.time - sample.slot) >= 5).any()
    return Finding(Venue(EVERY_DAY if weekend else WEEKDAYS), sample.zone or "", stamp, notes=notes)


def _within_a_week(sample: Sample) -> Finding | None:
    """Whole days between two weekends, as in a week of FX, show by their ends when each day starts."""
    first, last = sample.ends
    if not sample.length or (last + sample.slot - first) % DAY or last - first >= 5 * DAY:
        return None
    stamp = stamp_by_roundness(np.array([first]), np.array([last]), sample.slot)
    start = first - sample.slot * (stamp == "end")
    # A session is dated by the day that holds most of it.
    dates = np.arange(start + DAY // 2, last, DAY)
    if not stamp or start % HOUR or not start % DAY or (weekday(dates) >= 5).any():
        return None
    venue = Venue(WEEKDAYS, spell_hours(start % DAY + np.array([0, DAY])), sample.zone or "")
    note = "It never rests and has no weekend, so each day starts at the time that its first bar does."
    return Finding(venue, sample.zone or "", stamp, notes=[note])


def _weekdays(
    sample: Sample, zone: str, market_zone: str, footprint: Footprint, stamp: str | None
) -> Finding:
    """A market that rests only at the weekend has five days, which start when its week does."""
    weekends, length = footprint.weekends(), sample.slot
    if not len(weekends):
        raise FdsvError(NO_HOURS)
    stamp = stamp or stamp_by_roundness(weekends[:, 1], weekends[:, 0], length) if sample.length else "start"
    starts, counts = np.unique((weekends[:, 1] - length * (stamp == "end")) % DAY, return_counts=True)
    start = int(starts[counts.argmax()])
    # Quotes often begin some minutes late.
    start -= start % (15 * MINUTE) if start % HOUR > 15 * MINUTE else start % HOUR * (length < 15 * MINUTE)
    own_midnight = not start and market_zone in ("", "UTC")
    venue = (
        Venue(WEEKDAYS)
        if own_midnight
        else Venue(WEEKDAYS, spell_hours(start + np.array([0, DAY])), market_zone)
    )
    return Finding(
        venue, zone, stamp, notes=["It trades all week, and each day starts at the time that its week does."]
    )


def _steadiest_clock(sample: Sample) -> tuple[str, str, Footprint]:
    """The zone of the times, the zone on which the hours stay put, and the footprint on the latter."""
    zone = sample.zone or ""
    best = zone, zone, sample.footprint
    if zone not in ("", "UTC"):
        return best
    utc = sample.activity.time
    written = [name for name in exchange_zones() if sample.written_in(name)][:1]
    for name in [*written, *_DAYLIGHT_SAVING]:
        footprint = Footprint.of(np.sort(utc + offsets(name, utc)), sample.slot)
        # The zone that the times were written in needs only to be no worse than UTC.
        if _is_steadier(footprint, best[2], wins_ties=name in written):
            best = "UTC", name, footprint
    return best


def _is_steadier(one: Footprint, other: Footprint, wins_ties: bool) -> bool:
    if one.stamped_spans() is None and other.stamped_spans() is None:
        # Without a daily pause, only the weekends show a change of the clocks.
        if not len(one.weekends()):
            return False
        return one.unsteady_weekends() < other.unsteady_weekends() + wins_ties
    sharper = one.sharpness() > other.sharpness() * (0.998 if wins_ties else 1.002)
    return sharper and one.steady_weekends() >= other.steady_weekends()


def exchange_zones() -> list[str]:
    """The zones of all exchanges, with the usual one for each offset first."""
    usual = (*_DAYLIGHT_SAVING, "America/Chicago", "Europe/London", "Asia/Shanghai", "Asia/Tokyo")
    return list(dict.fromkeys([*usual, *sorted(str(kind.tz) for kind in calendar_classes().values())]))


def with_evenings_dated(sample: Sample, hours: Hours = ()) -> Sample:
    """Some vendors date a night session by the trading day that it opens. Move such rows back a day."""
    if sample.files[0].zoned:
        return sample
    spans = parse_hours(hours).reshape(-1, 2) if hours else sample.footprint.stamped_spans()
    if spans is None or not len(spans):
        return sample
    spans = spans - spans[:, :1] // DAY * DAY
    spans = in_session_order(spans[np.argsort(spans[:, 0])])
    if spans[0, 0] < 16 * HOUR:
        return sample
    evening = int(spans[0, 0] - min(30 * MINUTE, (spans[0, 0] - spans[-1, 1]) % DAY // 2))
    priced = sample.rows[sample.rows.values["close"] > 0]
    by_prices = dated_by_next_day(priced[np.argsort(priced.time, kind="stable")], evening)
    by_order = any(file.evening_first for file in sample.files)
    return sample.dated_back(evening) if (by_order if by_prices is None else by_prices) else sample


def has_friday_nights(local: Ints, hours: Hours) -> bool:
    """Whether the night before Monday's session is traded on Friday evening, and not on Sunday's."""
    edges = parse_hours(hours)
    if len(edges) == 2 or edges[0] >= 0:
        return False
    evenings = np.bincount(weekday(local[local % DAY > edges[0] + DAY]), minlength=7)
    return bool(evenings[4] > evenings[6])


def bars_within(sample: Sample, hours: Hours, zone: str, market_zone: str) -> int:
    """How many of the sample's latest times lie within the hours, on any day."""
    utc = to_utc(zone, sample.activity.time[-COUNTED_BARS:])
    edges = parse_hours(hours)
    since_open = (utc + offsets(market_zone, utc) - edges[0]) % DAY
    return int(np.sum(np.searchsorted(edges - edges[0] + np.arange(len(edges)) % 2, since_open, "right") % 2))
