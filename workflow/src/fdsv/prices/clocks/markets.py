"""Infer a stock's market from its pooled bars: New York, another calendar, or hours of its own."""

from enum import IntEnum

import numpy as np

from fdsv.errors import FdsvError
from fdsv.prices.calendars import NEW_YORK, schedule
from fdsv.prices.clocks import own_hours
from fdsv.prices.clocks.footprint import empty_stretches
from fdsv.prices.clocks.matching import Fit, best_fits, fits_of, fits_on_other_clocks, session_counts
from fdsv.prices.clocks.sample import Finding, Sample
from fdsv.prices.clocks.zones import offsets_by_day, to_utc
from fdsv.prices.clocks.zoning import agree, candidates, possible_zones
from fdsv.prices.hours import spell_hours
from fdsv.prices.units import DAY, MINUTE
from fdsv.prices.venues import Venue

_NEW_YORK_ZONE = "America/New_York"
US_CLOCKS = (_NEW_YORK_ZONE, "UTC")
_SAME_HOURS = ("XTSE", "XMEX", "XBOG", "XSGO")
# Chile's national holidays can take this many weekdays in a row.
_HOLIDAY_WEEK = 4
_EXTENDED_HOURS = ("04:00-20:00",)


class Agreement(IntEnum):
    """How well bars agree with New York's sessions."""

    NONE = 0
    # The hours fit, but there is trading on some holidays.
    HOURS = 1
    # Nothing rules New York out, but the trading does not keep to its hours.
    LOOSE = 2
    CLOSE = 3


def any_market(sample: Sample, stamp: str | None, usual_zone: str | None) -> Finding | None:
    """None stands for New York, on the clocks that were inferred for each file."""
    zones = [usual_zone] if usual_zone else _new_york_zones(sample)
    agreements = {zone: new_york_agreement(sample, zone) for zone in zones}
    if sample.zone:
        # Only a close fit shows that the times are not in the zone that they are said to be in.
        agreements = {
            zone: own for zone, own in agreements.items() if zone == sample.zone or own == Agreement.CLOSE
        }
    agreement = max(agreements.values(), default=Agreement.NONE)
    if agreement == Agreement.CLOSE and usual_zone in US_CLOCKS:
        return _same_hours_elsewhere(sample, str(usual_zone), stamp)
    sample = own_hours.with_evenings_dated(sample)
    fits = best_fits(sample)
    exact = bool(fits) and fits[0].exact
    if agreement == Agreement.CLOSE:
        # New York on an unusual clock yields only to a calendar that explains more of the days.
        close = [zone for zone, own in agreements.items() if own == agreement]
        if exact and sample.zone and sample.zone not in close:
            return choose(sample, fits, stamp)
        days = min(sample.overlap(Venue(), zone).mismatches for zone in close)
        days += exact and all(_stops_early(sample, z) for z in close) and _ends_at_close_of(sample, fits[0])
        if not exact or fits[0].overlap.mismatches > days:
            return None
        # On equal days New York stands, unless the bars never reach its close.
        if fits[0].overlap.mismatches == days and any(_reaches_the_close(sample, z) for z in close):
            return _new_york_or(fits, usual_zone) if usual_zone else None
    if exact or (fits and _borne_out(sample, fits)):
        return choose(sample, fits, stamp)
    if fits and fits[0].overlap.extended and fits[0].overlap.traded >= 3 and agreement == Agreement.NONE:
        raise FdsvError(_name_them(sample, fits, stamp, "Its busiest hours fit"))
    if agreement and not (agreement == Agreement.LOOSE and fits and fits[0].overlap.contained):
        return None
    if not sample.zone and _extended_hours_on_some_clock(sample):
        return None
    if elsewhere := fits_on_other_clocks(sample):
        return choose(sample, elsewhere, stamp)
    stamps = {fit.stamp if fit.stamp_known else None for fit in fits}
    return own_hours.from_bars(sample, stamp or (stamps.pop() if len(stamps) == 1 else None))


def _new_york_or(fits: list[Fit], zone: str) -> Finding:
    """Bar for bar, a few weeks of Mexico City on its own clock are New York's on the clock of Chicago."""
    note = (
        f"It was read as {NEW_YORK} on the clock of {zone}, but {_calendars(fits)} would fit as well. "
        "If it trades there, set `calendar` to get that exchange's times."
    )
    return Finding(Venue(), zone, None, notes=[note], keeps_clocks=True)


def _calendars(fits: list[Fit]) -> str:
    return " and ".join(dict.fromkeys(fit.venue.calendar for fit in fits))


def _extended_hours_on_some_clock(sample: Sample) -> bool:
    """Whether the bars keep New York's holidays, and are quiet outside its session in some usual zone."""
    if sample.footprint.trades_overnight():
        return False
    overlaps = (sample.overlap(Venue(), zone) for zone in candidates(NEW_YORK, None))
    return any(own.extended and own.holidays and not own.mismatches for own in overlaps)


def _same_hours_elsewhere(sample: Sample, zone: str, stamp: str | None) -> Finding | None:
    """In a short sample, only holidays and short days tell New York from the exchanges with its hours."""
    overlap = sample.overlap(Venue(), zone)
    stops_early = _stops_early(sample, zone)
    odd_days = overlap.absent + overlap.wrong_length + stops_early
    if not (overlap.contained and 0 < odd_days <= 0.2 * overlap.traded + _HOLIDAY_WEEK):
        return None
    # Santiago keeps these hours on a clock of its own.
    clocks = {name: dict.fromkeys([zone, sample.zone or schedule(name).zone]) for name in _SAME_HOURS}
    fits = [fit for name, zones in clocks.items() for fit in fits_of(sample, name, list(zones)) if fit.exact]
    if not (fits := [fit for fit in fits if not fit.overlap.mismatches]):
        return None
    closing = [fit for fit in fits if stops_early and _ends_at_close_of(sample, fit)]
    fits, odd_days = closing or fits, overlap.absent + overlap.wrong_length + bool(closing)
    if not odd_days:
        return None
    if odd_days > 1:
        return choose(sample, fits, stamp)
    odd = "the one session that it lacks is a holiday" if overlap.absent else "one session ends at the close"
    warning = (
        f"It keeps the hours of {NEW_YORK}, but {odd} of {_calendars(fits)}. "
        "Set `calendar` to the stock's exchange to settle this."
    )
    return Finding(Venue(), zone, None, warnings=[warning], keeps_clocks=True)


def _reaches_the_close(sample: Sample, zone: str) -> bool:
    counts, days, *_ = session_counts(sample, NEW_YORK, zone, "start")
    return not days or sample.overlap(Venue(), zone).contained or bool(counts[-2:].any())


def _stops_early(sample: Sample, zone: str) -> bool:
    """Whether the last day may be a short one. A download that stops in mid-session is seldom as round."""
    on_half_hour = (sample.ends[1] + sample.slot) % (30 * MINUTE) <= sample.slot
    return on_half_hour and _distance_to_close(sample, Venue(), zone) > max(15 * MINUTE, sample.slot)


def _ends_at_close_of(sample: Sample, fit: Fit) -> bool:
    return _distance_to_close(sample, fit.venue, fit.zone) <= sample.slot


def _distance_to_close(sample: Sample, venue: Venue, zone: str) -> int:
    """From the last bar to the nearest end of a session."""
    sessions, shift = sample.sessions(venue, zone)
    return int(np.abs(sessions.close + shift - sample.ends[1]).min(initial=DAY))


def _new_york_zones(sample: Sample) -> list[str]:
    """The clocks on which a file that was not placed in New York might yet belong there."""
    if sample.files[0].zoned:
        return list(US_CLOCKS)
    possible = possible_zones(sample.activity, sample.kind == "trades", NEW_YORK, sample.zone)
    return list(dict.fromkeys([*possible, *([sample.zone] if sample.zone else US_CLOCKS)]))


def new_york_agreement(sample: Sample, zone: str) -> Agreement:
    overlap = sample.overlap(Venue(), zone)
    counts, days, _, cell = session_counts(sample, NEW_YORK, zone, "start")
    if not days:
        return Agreement.LOOSE if overlap.contained else Agreement.NONE
    # A day or two may be cut off by the ends of a file, but not paused in the middle.
    gaps = empty_stretches(counts, days, cell)
    if len(gaps if days >= 3 else gaps[(gaps[:, 0] > 0) & (gaps[:, 1] < len(counts))]):
        return Agreement.NONE
    us_day = own_hours.bars_within(sample, _EXTENDED_HOURS, zone, _NEW_YORK_ZONE)
    us_day = us_day >= 0.98 * min(len(sample.activity.time), own_hours.COUNTED_BARS)
    if not us_day and _rests_like_a_future(sample, zone):
        return Agreement.NONE
    in_hours = overlap.contained and (overlap.moving_outside <= 2 * MINUTE or overlap.outside_intensity < 0.6)
    if in_hours or overlap.extended or (us_day and 2 < overlap.opening_jump < np.inf):
        # A liquid stock of New York has bars from its open to its close.
        ends = min(counts[:3].max(), counts[-3:].max())
        whole = ends >= 0.6 * days or np.median(counts) < 0.9 * days if days >= 3 else not len(gaps)
        agreement = Agreement.CLOSE if whole else Agreement.LOOSE
    elif overlap.contained or (us_day and _on_a_us_clock(sample, zone) and not _opens_earlier(sample, zone)):
        agreement = Agreement.LOOSE
    else:
        return Agreement.NONE
    if overlap.closed_but_full <= 0.1 * overlap.holidays:
        return agreement
    # Made-up prices may run through the holidays. Another country's also lack some of New York's sessions.
    few = overlap.closed_but_full <= max(1, 0.1 * overlap.traded)
    few &= overlap.absent < max(3, 0.5 * overlap.closed_but_full)
    return Agreement.HOURS if few and agreement == Agreement.CLOSE else Agreement.NONE


def _rests_like_a_future(sample: Sample, zone: str) -> bool:
    """A stock that trades overnight also trades after the close, when futures rest for an hour or more."""
    rest, night = (
        own_hours.bars_within(sample, (hour,), zone, _NEW_YORK_ZONE)
        for hour in ("17:20-17:50", "01:20-01:50")
    )
    return rest < 0.1 * night


def _on_a_us_clock(sample: Sample, zone: str) -> bool:
    return zone == "UTC" or agree(NEW_YORK, [zone, _NEW_YORK_ZONE], *sample.ends)


def _opens_earlier(sample: Sample, zone: str) -> bool:
    """Whether some half hour before New York's open is far busier than the half hour after it."""
    utc = to_utc(zone, sample.activity.time)
    half_hour = (utc + offsets_by_day(_NEW_YORK_ZONE, utc)) % DAY // (30 * MINUTE)
    trading = np.bincount(half_hour, sample.activity.intensity(sample.kind == "trades"), 48)
    return bool(sample.overlap(Venue(), zone).traded >= 5 and trading[:19].max() > 1.4 * trading[19])


def _borne_out(sample: Sample, fits: list[Fit]) -> bool:
    """Where the hours are not quite the calendar's, its holidays or the file's offsets must speak for it."""
    overlap = fits[0].overlap
    if overlap.absent > max(1, 0.02 * overlap.traded):
        return False
    return overlap.holidays >= 3 or sample.written_in(schedule(fits[0].venue.calendar).zone)


def choose(sample: Sample, fits: list[Fit], stamp: str | None) -> Finding:
    fits = [fit for fit in fits if fit.stamp == stamp] or fits
    best = fits[0]
    rivals = [fit for fit in fits if fit.stamp == best.stamp or fit.venue.calendar != best.venue.calendar]
    if len(rivals) > 1 and len({fit.grid_key(sample) for fit in rivals}) > 1:
        raise FdsvError(_name_them(sample, fits, stamp, "Its hours and holidays fit"))
    finding = Finding(best.venue, best.zone, best.stamp if best.stamp_known else None, sample.evening)
    if others := dict.fromkeys(
        fit.venue.calendar for fit in fits if fit.venue.calendar != best.venue.calendar
    ):
        finding.notes.append(
            f"{', '.join(others)} would fit as well as {best.venue.calendar}, with the same grid."
        )
    if best.venue.hours:
        finding.notes.append(trimmed_note(sample, best.venue, best.zone, best.stamp))
    return finding


def trimmed_note(sample: Sample, venue: Venue, zone: str, stamp: str) -> str:
    listed = spell_hours(session_counts(sample, venue.calendar, zone, stamp)[2])
    return (
        f"{venue.calendar} lists {', '.join(listed)}, but the stock regularly trades only "
        f"{', '.join(venue.hours)}, so the grid keeps to those hours."
    )


def _name_them(sample: Sample, fits: list[Fit], stamp: str | None, lead: str) -> str:
    options = {}
    for fit in fits:
        local = fit.zone == schedule(fit.venue.calendar).zone
        clock = "" if sample.zone else ", in local time" if local else f", if its times are in {fit.zone}"
        options[fit.venue.calendar] = f"{fit.venue.calendar} ({schedule(fit.venue.calendar).zone}{clock})"
    also = "" if stamp or all(fit.stamp_known for fit in fits) else ", and `stamp` to start or end"
    why = ", which give different grids" if len(options) > 1 else ""
    return (
        f"{lead} {', '.join(options.values())}{why}. Set `calendar` to the stock's exchange{also}. "
        "If that is none of them, set `hours`."
    )
