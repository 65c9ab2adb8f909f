"""Infer the market and the clock of a family: the files that share their layout and their stock or stocks.

Each file's evidence was gathered while it was read, under the set calendar or New York's. That decides the
common case. The rows are read back, and other calendars are built, only where it does not.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeGuard

from fdsv.errors import FdsvError
from fdsv.prices.calendars import EVERY_DAY, WEEKDAYS
from fdsv.prices.clocks.activity import Activity
from fdsv.prices.clocks.evidence import Evidence, gather
from fdsv.prices.clocks.per_file import bar_lengths, infer_per_file
from fdsv.prices.clocks.sample import Finding, Sample
from fdsv.prices.clocks.set_markets import contradiction, find_market
from fdsv.prices.clocks.verdicts import FEW_DAYS, Clock, Verdict
from fdsv.prices.rows import Rows
from fdsv.prices.settings import PriceSettings
from fdsv.prices.units import DAY
from fdsv.prices.venues import DATA_DAYS

# Given the positions of some files in their family, a reader yields the rows that they hold of one stock,
# and then those of some other stocks if they hold several.
Reader = Callable[[list[int]], Iterable[Rows]]

_MOST_FILES_JUDGED_ALONE = 24


def infer(family: Sequence[Evidence], read: Reader, settings: PriceSettings) -> list[Verdict]:
    verdicts = infer_per_file(family, settings)
    by_length = defaultdict(list)
    for number, length in enumerate(bar_lengths(family)):
        if length or family[number].kind == "trades":
            by_length[length].append(number)
    for length, numbers in by_length.items():
        placed = all(verdicts[number].fitting_zone for number in numbers)
        if settings.hours or not (placed and any(family[number].confirmed for number in numbers)):
            _Group(family, verdicts, read, length, settings).judge(numbers)
    return verdicts


def infer_lone_file(evidence: Evidence, rows: Rows, settings: PriceSettings) -> Verdict:
    return infer([evidence], lambda _: [rows], settings)[0]


def infer_alone(rows: Rows, like: Evidence, settings: PriceSettings) -> Verdict:
    """Judge one stock of a file that holds several, as if it had a file of its own."""
    evidence = gather(Activity.of(rows), like.kind, like.marked, None, settings)
    return infer_lone_file(replace(evidence, stamp=like.stamp, offsets=like.offsets), rows, settings)


class _Group:
    """A family's files of one bar length. Judging them replaces their verdicts where another market fits."""

    def __init__(
        self,
        family: Sequence[Evidence],
        verdicts: list[Verdict],
        read: Reader,
        length: int,
        settings: PriceSettings,
    ) -> None:
        self._family, self._verdicts, self._read = family, verdicts, read
        self._length, self._settings = length, settings

    def judge(self, numbers: list[int]) -> None:
        found = self._find(numbers)
        long = [n for n in numbers if self._family[n].last - self._family[n].first > 2 * FEW_DAYS * DAY]
        if found is not None and 1 < len(long) <= _MOST_FILES_JUDGED_ALONE:
            # Each of a stock's files may have a clock of its own, which pooling would blur.
            alone = {number: self._find([number]) for number in long}
            clocks = {(own.zone, own.stamp) for own in alone.values() if _on_a_calendar(own)}
            if len(clocks) > 1:
                rest = [number for number in numbers if not _on_a_calendar(alone.get(number))]
                for number in numbers:
                    if number not in rest:
                        self._apply([number], alone[number])
                numbers, found = rest, self._find(rest) if rest else None
        self._apply(numbers, found)

    def _find(self, numbers: list[int]) -> Finding | FdsvError | None:
        """None leaves each file with the clock that it has."""
        zone, fitting = self._usual_zone(numbers)
        if zone and fitting != numbers:
            # New York's files may differ in their zones, so those in the usual one speak for all.
            found = self._search(fitting, zone)
            if found is None or (isinstance(found, Finding) and found.keeps_clocks):
                return found
        return self._search(numbers, zone)

    def _usual_zone(self, numbers: list[int]) -> tuple[str | None, list[int]]:
        """The zone in which most of the rows fit the calendar, and the files that are in it."""
        times: Counter[str | None] = Counter()
        for number in numbers:
            times[self._verdicts[number].fitting_zone] += self._family[number].times
        if 2 * times.pop(None, 0) > times.total():
            return None, []
        zone = times.most_common(1)[0][0]
        return zone, [number for number in numbers if self._verdicts[number].fitting_zone == zone]

    def _search(self, numbers: list[int], usual_zone: str | None) -> Finding | FdsvError | None:
        files, settings = [self._family[number] for number in numbers], self._settings
        failure = None
        for rows in self._read(numbers):
            sample = Sample(rows, files, self._length, "UTC" if files[0].zoned else settings.timezone)
            if not len(sample.activity.time):
                continue
            try:
                found = _as_marked(sample, settings) or find_market(sample, settings, usual_zone)
            except FdsvError as error:
                failure = failure or error
                continue
            if settings.calendar and not settings.hours:
                self._contradict(numbers, found, contradiction(sample, settings, found, usual_zone))
            if found or usual_zone:
                return found
        return failure

    def _contradict(self, numbers: list[int], found: Finding | None, problem: str) -> None:
        if problem and found:
            found.warnings.append(problem)
            found.contradiction = problem
        elif problem:
            # Advice on the zone or the stamp would mislead, since the calendar is the cause.
            for verdict in (self._verdicts[number] for number in numbers):
                verdict.warnings, verdict.error = [problem], verdict.error and problem
                verdict.contradiction = problem

    def _apply(self, numbers: list[int], found: Finding | FdsvError | None) -> None:
        for number in numbers:
            if isinstance(found, FdsvError):
                self._verdicts[number].refuse(str(found))
                self._verdicts[number].foreign = True
            elif found and found.keeps_clocks:
                self._verdicts[number].notes += found.notes
                self._verdicts[number].warnings += found.warnings
                self._verdicts[number].rival = " ".join(found.warnings)
            elif found:
                self._verdicts[number] = self._verdict(self._family[number], found)

    def _verdict(self, evidence: Evidence, found: Finding) -> Verdict:
        verdict = Verdict(venue=found.venue, notes=list(found.notes), warnings=list(found.warnings))
        verdict.contradiction = found.contradiction
        if evidence.marked and found.zone == "UTC":
            verdict.zone_text = "as in the file"
        elif found.zone:
            verdict.zone_text = f"{found.zone} ({'set' if self._settings.timezone else 'inferred'})"
        else:
            verdict.zone_text = "the file's own"
        stamp = verdict.choose_stamp(evidence, found.stamp, self._settings) if self._length else "end"
        if stamp:
            verdict.clock = Clock(found.zone or "UTC", stamp, self._length, evening=found.evening)
        else:
            verdict.error = " ".join([verdict.error, *found.warnings])
        return verdict


def _on_a_calendar(found: Finding | FdsvError | None) -> TypeGuard[Finding]:
    return isinstance(found, Finding) and found.venue.calendar not in (DATA_DAYS, EVERY_DAY, WEEKDAYS)


def _as_marked(sample: Sample, settings: PriceSettings) -> Finding | None:
    """`timezone` overrules the zone that a file's times carry, unless they fit an exchange as they are."""
    if settings.calendar or not sample.files[0].marked or sample.files[0].zoned:
        return None
    try:
        found = find_market(replace(sample, zone="UTC"), settings, None)
    except FdsvError:
        return None
    return found if found and _on_a_calendar(found) and not found.venue.trimmed else None
