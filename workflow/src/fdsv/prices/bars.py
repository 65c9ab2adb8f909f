"""One stock's rows from all its files, as one sorted series in which every time is a bar's start."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fdsv.prices.calendars import Schedule
from fdsv.prices.clocks.verdicts import Clock
from fdsv.prices.clocks.zones import dated_back, to_utc
from fdsv.prices.reading.trades import in_time_order
from fdsv.prices.rows import NO_PRICE, VOIDED, Rows, join
from fdsv.prices.spill import Runs
from fdsv.prices.units import Ints, Mask


@dataclass
class Ledger:
    """How many of a stock's rows were used, or left out for each cause."""

    rows: Counter[str] = field(default_factory=Counter)
    conflicts: list[Ints] = field(default_factory=list)

    def remove(self, rows: Rows, marks: Mask | None, cause: str) -> Rows:
        if marks is None or not marks.any():
            return rows
        self.rows[cause] += rows.count(marks)
        return rows[~marks]


def on_one_clock(
    runs: Runs, clocks: Sequence[Clock], clock_of: Ints, calendar: Schedule
) -> list[tuple[int, Rows]]:
    """The rows in UTC, with their bar length. `clock_of` numbers each source's clock, or is -1 for none."""
    parts = []
    numbers = clock_of[runs.source]
    for number in np.flatnonzero(np.bincount(numbers + 1)[1:]).tolist():
        clock, part = clocks[number], runs.where(numbers == number)
        rows, length = part.rows, 0 if clock.instants else clock.length
        if not length:
            # Trades of one instant keep the order of their files' names, however the files were batched.
            rows = rows[np.argsort(np.repeat(part.source, part.length), kind="stable")]
        time = to_utc(clock.zone, dated_back(rows.time, clock.evening))
        if not length:
            rows = in_time_order(Rows(time, rows.values))
            # A trade at the very end of an interval belongs to it, and one at the very open to the first.
            time = rows.time - ~np.isin(
                rows.time, np.concatenate([start[start < end] for start, end in calendar.spans])
            )
        elif clock.stamp == "end":
            time = time - length
        parts.append((length, rows if time is rows.time else Rows(time, rows.values, checked=rows.checked)))
    return parts


def merge(parts: Sequence[tuple[int, Rows]], ledger: Ledger) -> Rows:
    """Sort the rows, less repeats and those without a price. Finer bars replace coarser ones."""
    merged = None
    for length in sorted({length for length, _ in parts}):
        rows = _priced(join([rows for own, rows in parts if own == length]), ledger)
        if not rows.rising:
            rows = _sorted(rows)
            rows = _distinct(rows, ledger) if length or "count" not in rows.values else rows
        if merged is not None:
            covered = np.searchsorted(merged.time, rows.time + length) > np.searchsorted(
                merged.time, rows.time
            )
            rows = _sorted(join([merged, ledger.remove(rows, covered, "duplicate")]))
        merged = rows
    assert merged is not None
    return merged


def _sorted(rows: Rows) -> Rows:
    return rows[np.argsort(rows.time, kind="stable")]


def _priced(rows: Rows, ledger: Ledger) -> Rows:
    if not rows.all_priced:
        rows = ledger.remove(rows, rows.values["close"] == VOIDED, "voided")
        rows = ledger.remove(rows, rows.values["close"] == NO_PRICE, "no_price")
    rows, replaced = ledger.remove(rows, rows.filler(), "filler").with_opens()
    ledger.rows["replaced_opens"] += replaced
    return rows


def _distinct(rows: Rows, ledger: Ledger) -> Rows:
    """Keep one of identical bars. Where two disagree, nothing says which is right, so both go."""
    repeat = np.append(False, rows.time[1:] == rows.time[:-1])
    if not repeat.any():
        return rows
    first, bar = np.flatnonzero(~repeat), np.cumsum(~repeat) - 1
    disputed = np.zeros(len(first), bool)
    values = dict(rows.values)
    for name in values.keys() & {"open", "close"}:
        low, high = np.fmin.reduceat(values[name], first), np.fmax.reduceat(values[name], first)
        # One file may hold in single precision what another holds in double.
        disputed |= high > low * (1 + 2e-7)
        values[name] = low[bar]
    ledger.conflicts.append(rows.time[first[disputed]])
    conflicting = disputed[bar]
    rows = ledger.remove(Rows(rows.time, values), conflicting, "conflicting")
    return ledger.remove(rows, repeat[~conflicting], "duplicate")
