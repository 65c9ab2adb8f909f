"""The hours in which a stock regularly has bars, found without a calendar."""

from dataclasses import dataclass

import numpy as np

from fdsv.prices.rows import Rows
from fdsv.prices.units import DAY, HOUR, MINUTE, Floats, Ints, Mask, weekday

# A shorter gap is no break, and a shorter burst of bars is an auction and no span of trading.
LEAST_BREAK = 15 * MINUTE
# A part of the day is in the grid if about nine in ten days trade in it.
_REGULAR = 0.88
_EVENING = 17 * HOUR
_WEEK = 7 * DAY


def runs(marks: Mask) -> Ints:
    """The first index and the end of each run of marks."""
    return np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2)


def usual_count(counts: Ints) -> float:
    """How many days have a bar in a typical slot of the trading day."""
    return float(np.median(counts[counts >= 0.25 * counts.max()]))


def regular_end(counts: Ints, days: int, cell: int) -> int:
    """The slot at which trading regularly stops. `counts` has the days with a bar in each slot of a span."""
    width = max(30 * MINUTE // cell, 1)
    while len(counts) > 2 * width:
        total, slot = np.append(0, np.cumsum(counts)), np.arange(max(width, len(counts) // 2), len(counts))
        before = (total[slot] - total[slot - width]) / width
        ahead = np.minimum(width, len(counts) - slot)
        after, rest = (
            (total[slot + ahead] - total[slot]) / ahead,
            (total[-1] - total[slot]) / (len(counts) - slot),
        )
        # A thin stock's bars come and go by chance, so only their near absence marks a stop.
        limit = before * np.where(before >= 0.9 * days, _REGULAR, 0.15)
        noise = np.sqrt(before * (1 - before / days) * (1 / ahead + 1 / width))
        stops = (np.maximum(counts[slot], rest) < limit) & (before - after > 4 * noise)
        stops &= before - counts[slot] >= min(3, days)
        if not stops.any():
            break
        counts = counts[: slot[np.argmax(stops * (before - after))]]
    return len(counts)


def empty_stretches(counts: Ints, days: int, cell: int) -> Ints:
    """The runs of slots that lack bars for longer than chance allows."""
    level = usual_count(counts)
    found = runs(counts <= max(0.1 * level, level >= 5))
    slots = found[:, 1] - found[:, 0]
    return found[
        (slots * cell >= LEAST_BREAK)
        & ((level >= 0.9 * days and counts.mean() >= 0.5 * days) | (slots * counts.mean() >= 15))
    ]


@dataclass(frozen=True)
class Footprint:
    """The days with a bar at each time of day, on one clock."""

    times: Ints
    length: int
    counts: Ints
    # The time of day of the first slot, for bars that are not stamped on multiples of their length.
    phase: int

    @classmethod
    def of(cls, times: Ints, length: int) -> "Footprint":
        phases, counts = np.unique(times[:: len(times) // 1009 + 1] % length, return_counts=True)
        phase = int(phases[counts.argmax()])
        slots = (times - phase) % DAY // length
        return cls(times, length, np.bincount(slots, minlength=-(-DAY // length)), phase)

    def stamped_spans(self) -> Ints | None:
        """The first and last stamp of each span, in order from midnight. None if trading never pauses."""
        level, slots = usual_count(self.counts), len(self.counts)
        empty = self.counts < max(0.3 * level, min(level, 2))
        origin = int(np.argmin(empty))
        # Count from a busy slot, so that no gap is cut in two by midnight.
        gaps = runs(np.roll(empty, -origin)) + origin
        gaps = gaps[(gaps[:, 1] - gaps[:, 0] + 1) * self.length >= LEAST_BREAK]
        if not len(gaps):
            return None
        spans = []
        for start, end in zip(gaps[:, 1], np.append(gaps[1:, 0], gaps[0, 0] + slots), strict=True):
            counts = self.counts.take(np.arange(start, end), mode="wrap")
            if len(counts) < 2 or len(counts) * self.length <= LEAST_BREAK:
                continue
            # Monday's night may be the only one missing, or a vendor's week may start late.
            if level >= 0.9 * self.counts.max() and np.median(counts) < min(_REGULAR * level, level - 2):
                continue
            stop = regular_end(counts, int(self.counts.max()), self.length)
            late = len(counts) - regular_end(counts[::-1], int(self.counts.max()), self.length)
            late *= late * self.length > LEAST_BREAK
            spans.append([start + late, start + stop - 1])
        stamps = np.array(spans, np.int64).reshape(-1, 2) * self.length + self.phase
        stamps -= stamps[:, :1] // DAY * DAY
        return stamps[np.argsort(stamps[:, 0])]

    def weekends(self) -> Ints:
        """The last stamp before each weekend without bars, long ones included, and the first after it."""
        gaps, day = np.diff(self.times), weekday(self.times[:-1])
        # Easter's begins on a Thursday.
        late_in_week = np.isin(day, (4, 5)) | ((day == 3) & (gaps > 60 * HOUR))
        before = np.flatnonzero((gaps > 36 * HOUR) & (gaps < 84 * HOUR) & late_in_week)
        return np.column_stack([self.times[before], self.times[before + 1]])

    def steady_weekends(self) -> int:
        """How many weeks end, and how many begin, in the commonest hour for that."""
        return sum(int(np.bincount(times % DAY // HOUR, minlength=1).max()) for times in self.weekends().T)

    def unsteady_weekends(self) -> int:
        """How often a week ends or begins in an unusual hour, or not at the time that the last one ended."""
        weekends = self.weekends()
        uneven = (np.diff(weekends) - self.length + 30 * MINUTE) % DAY >= HOUR
        return weekends.size - self.steady_weekends() + int(uneven.sum())

    def trades_overnight(self) -> bool:
        """Whether its day is longer than any stock exchange's, extended hours included."""
        return bool(np.mean(self.counts >= 0.1 * usual_count(self.counts)) > 0.8)

    def sharpness(self) -> float:
        """Greatest on the clock on which the week's bars keep the same times."""
        return float(np.sum(np.bincount(self.times % _WEEK // self.length).astype(float) ** 2))


def in_session_order(spans: Ints) -> Ints:
    """An evening span after a pause is a night session, which opens the next trading day."""
    pauses = spans[1:, 0] - spans[:-1, 1]
    # On a far-off clock, an afternoon after a lunch break can look like an evening.
    long_enough = pauses >= np.where(spans[1:, 1] > DAY + HOUR, HOUR, 3 * HOUR)
    night = np.flatnonzero((spans[1:, 0] >= _EVENING) & long_enough)
    return np.roll(spans, -(night[0] + 1), axis=0) if len(night) else spans


def roundness(times: Ints, length: int) -> Ints:
    """Markets open and close at round times. Coarse bars start at round times anyway, bar midnight."""
    steps = (5 * MINUTE, 15 * MINUTE, 30 * MINUTE, DAY) if length <= 10 * MINUTE else (DAY,)
    return np.sum([times % step == 0 for step in steps], axis=0)


def stamp_by_roundness(firsts: Ints, lasts: Ints, length: int) -> str | None:
    """The stamp under which the stretches of bars begin and end on round times. One edge cannot decide."""
    votes = np.append(
        np.sign(roundness(firsts, length) - roundness(firsts - length, length)),
        np.sign(roundness(lasts + length, length) - roundness(lasts, length)),
    )
    if abs(votes.sum()) < max(2, len(votes) / 3):
        return None
    return "start" if votes.sum() > 0 else "end"


def dated_by_next_day(rows: Rows, evening: int) -> bool | None:
    """Whether the rows from this time of day carry the date of the trading day that they open.

    Prices tell: an evening begins near the close before it, and ends near the open after it.
    """
    part = rows.time // DAY * 2 + (rows.time % DAY >= evening)
    parts, first = np.unique(part, return_index=True)
    prices = np.log(rows.values["close"])
    opens, closes = prices[first], prices[np.append(first[1:], len(part)) - 1]
    days, evenings = np.flatnonzero(parts % 2 == 0), np.flatnonzero(parts % 2)
    own = np.searchsorted(parts[days], parts[evenings] - 1)
    usable = (own > 0) & (own < len(days) - 1)
    evenings, own = evenings[usable], own[usable]

    def gaps(day_before: Ints, day_after: Ints) -> Floats:
        return np.abs(opens[evenings] - closes[day_before]) + np.abs(opens[day_after] - closes[evenings])

    same_date = parts[days[own]] == parts[evenings] - 1
    earlier = same_date & (gaps(days[own - 1], days[own]) < gaps(days[own], days[own + 1]))
    return bool(earlier.mean() > 0.6) if len(earlier) >= 4 else None
