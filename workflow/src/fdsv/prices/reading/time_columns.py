"""Which columns hold a row's time. What a column holds says more here than its name does."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from fdsv.prices.reading.names import ROLES, plain, role_of
from fdsv.prices.reading.numbers import looks_like_number
from fdsv.prices.reading.spelling import kind_of

TIME_ROLES = ("timestamp", "date", "time")
# Seconds to nanoseconds since 1970 have this many digits, and no time of day has.
_EPOCH_DIGITS = (10, 13, 16, 19)


@dataclass(frozen=True)
class _Column:
    number: int
    name: str
    role: str | None
    kind: str | None
    cells: list[str]

    @property
    def timely(self) -> bool:
        return self.role in TIME_ROLES or bool(re.search(r"(?i)time|date|epoch|unix|^ts|_start$", self.name))

    @property
    def digits(self) -> int:
        """Of its largest whole part, and 0 if it is not numeric."""
        numeric = looks_like_number(self.cells[0]) and self.kind in (None, "number")
        return max(len(re.split("[.,]", cell)[0]) for cell in self.cells) if numeric else 0

    @property
    def in_utc(self) -> bool:
        return self.kind == "zoned" or self.digits in (9, *_EPOCH_DIGITS)


def find_time_columns(
    names: list[str], cells: list[list[str]], chosen: Mapping[str, int]
) -> tuple[int | None, int | None]:
    """The column of whole times and None, or else those of the dates and of the times of day."""
    if "timestamp" in chosen:
        return chosen["timestamp"], None
    given = {number: role for role, number in chosen.items()}
    columns = [
        _Column(number, name, given.get(number) or role_of(name), _kind(cells[number]), cells[number])
        for number, name in enumerate(names)
        if cells[number]
    ]
    # A column named for another role is no time, but yfinance heads its times with "Price".
    columns = [c for c in columns if c.timely or not c.role or c.kind in ("zoned", "moment", "date")]
    columns.sort(
        key=lambda column: (column.number not in given, column.role not in TIME_ROLES, not column.timely)
    )
    dates = (c for c in columns if c.kind == "date" or (c.role == "date" and c.kind))
    date = next((c for c in dates if c.role in (None, *TIME_ROLES) or not c.cells[0].isdigit()), None)
    clock = next((c for c in columns if c is not date and _is_clock(c, date)), None)
    # Beside a whole timestamp, a date and a time of day are derived from it, and may be cruder.
    whole = any(c is not date and c.role == "timestamp" and c.kind in ("zoned", "moment") for c in columns)
    if date and clock and (clock.number in given or not whole):
        return date.number, clock.number
    if not date and clock and _is_taq_clock(clock):
        return None, clock.number
    # A bare number is a time only if its name says so, or if it is the first that could be one.
    first = min((column.number for column in columns if column.kind), default=None)
    moments = [
        column
        for column in columns
        if column.kind in ("zoned", "moment")
        or (column.kind == "number" and (column.timely or (column.number == first and not date)))
    ]
    if moments:
        # Of several spellings of the bar's time, one in UTC leaves nothing to infer.
        sure = [c for c in moments if c.in_utc and (_is_own_time(c) or not _is_own_time(moments[0]))]
        return (moments if moments[0].number in given else sure or moments)[0].number, None
    return (date.number, None) if date else (None, clock.number if clock else None)


def _kind(cells: list[str]) -> str | None:
    """A spreadsheet shows midnight as a date alone, so the fullest kind among a few cells counts."""
    kinds = [kind_of(cell) for cell in [*cells[:3], cells[-1]]]
    if "date" in kinds and 2 * kinds.count("date") <= len(kinds):
        # Some large volumes look like 20240131.
        kinds = [kind for kind in kinds if kind != "date"]
    return next((kind for kind in ("zoned", "moment", "date", "clock", "number") if kind in kinds), None)


def _is_clock(column: _Column, date: _Column | None) -> bool:
    if column.kind == "clock":
        return True
    if column.role == "time":
        return column.digits not in (0, *_EPOCH_DIGITS)
    follows_date = date is not None and not column.name and column.number == date.number + 1
    return follows_date and all(re.fullmatch(r"\d{1,2}[0-5]\d(00)?|0", cell) for cell in column.cells)


def _is_taq_clock(column: _Column) -> bool:
    """HHMMSS and nine digits of fraction."""
    return bool(re.fullmatch(r"[012]\d{14}|[3-9]\d{13}", column.cells[0]))


def _is_own_time(column: _Column) -> bool:
    """As against the time of the bar's close, of its receipt or of its download."""
    named = any(plain(column.name) in ROLES[role] for role in TIME_ROLES)
    return named or bool(re.search(r"(?i)utc|unix|epoch", column.name))
