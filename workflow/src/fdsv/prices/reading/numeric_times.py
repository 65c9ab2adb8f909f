"""Times as numbers: since 1970 in any unit, a spreadsheet's days, or digits like 20240131093000."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdsv.prices.reading.table import BadCell
from fdsv.prices.reading.time_spellings import readings
from fdsv.prices.units import DAY, HOUR, MINUTE, SECOND, Ints, Mask

Numbers = NDArray[Any]

_SPREADSHEET_1970 = 25569
# The years 1900 to 2200.
_EARLIEST, _LATEST = -25567 * DAY, 84006 * DAY
# The digits of HHMM, HHMMSS and HHMMSS with a fraction, and the unit of a count from midnight as long.
_COUNT_UNITS = {4: MINUTE, 6: SECOND, 9: 10**6, 12: 10**3, 15: 1}


class ClockFormat(NamedTuple):
    """How a number gives a time of day: as this many digits, or else as a count of `unit` since midnight."""

    digits: int = 0
    unit: int = 0


def _refuse(bad: Mask, numbers: Numbers) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise BadCell(row, f"{numbers[row]} is not a time like the others. Mend or remove the row")


def scaled(numbers: Numbers, unit: int) -> Ints:
    # As bits, negative numbers are the largest, so one pass clears the times since 1970.
    cleared = numbers.dtype == np.int64 and numbers.view(np.uint64).max() <= _LATEST // unit
    if not cleared and not (numbers.min() >= _EARLIEST // unit and numbers.max() <= _LATEST // unit):
        row = int(np.argmax(~((numbers >= _EARLIEST // unit) & (numbers <= _LATEST // unit))))
        raise BadCell(row, "the time lies outside the years 1900 to 2200. Mend or remove the row")
    if numbers.dtype.kind == "f":
        # A double holds a time to within a microsecond.
        return np.rint(numbers * (unit / 1000)).astype(np.int64) * 1000
    return numbers if unit == 1 else numbers * unit


def are_dates(numbers: Numbers) -> bool:
    """Whether the first is a date such as 20240131, in which case all must be."""
    if not 10**5 <= numbers[0] < 10**8:
        return False
    _refuse(~((numbers > 0) & (numbers < 10**8) & (numbers == np.rint(numbers))), numbers)
    return True


def moments(numbers: Numbers) -> tuple[Ints, bool]:
    """The times, and whether they are in UTC."""
    first = numbers[0]
    _refuse(~np.isfinite(numbers), numbers)
    if first < 10**5:
        # Spreadsheets and the people who copy from them keep few decimals, so seconds are the limit.
        return scaled(np.rint((numbers - _SPREADSHEET_1970) * 86400.0), SECOND), False
    digits = str(int(first))
    if len(digits) in (12, 14, 17) and "any" in readings(digits[:8]):
        _refuse((numbers < 10 ** (len(digits) - 1)) | (numbers >= 10 ** len(digits)), numbers)
        dates, clock = np.divmod(numbers.astype(np.int64), 10 ** (len(digits) - 8))
        distinct, codes = np.unique(dates, return_inverse=True)
        days = np.array([readings(str(date)).get("any", -1) for date in distinct])[codes]
        _refuse(days == -1, numbers)
        return days + clocks(clock, ClockFormat(len(digits) - 8)), False
    unit = next((unit for unit in (SECOND, 10**6, 10**3) if first < _LATEST // unit), 1)
    _refuse(numbers < 10**17 // unit, numbers)
    return scaled(numbers, unit), True


def clock_format(numbers: Numbers) -> ClockFormat:
    largest = np.nanmax(numbers)
    if 0 < largest <= 1 and numbers.dtype.kind == "f":
        return ClockFormat(unit=DAY)
    digits = next((digits for digits in (4, 6, 9, 12) if largest <= 24 * 10 ** (digits - 2)), 15)
    # A count from midnight, read as digits, often has 60 or more minutes or seconds.
    clock = numbers // 10 ** max(digits - 6, 0)
    impossible = (clock % 100 >= 60) | ((clock % 10000 >= 6000) & (digits > 4))
    if largest <= DAY // _COUNT_UNITS[digits] and impossible.mean() > 0.05:
        return ClockFormat(unit=_COUNT_UNITS[digits])
    return ClockFormat(digits)


def clocks(numbers: Numbers, form: ClockFormat) -> Ints:
    digits, unit = form
    _refuse(~((numbers >= 0) & (numbers <= (DAY // unit if unit else 24 * 10 ** (digits - 2)))), numbers)
    if unit:
        return scaled(np.rint(numbers * 86400), SECOND) if unit == DAY else scaled(numbers, unit)
    hours, rest = np.divmod(scaled(numbers, 10 ** (15 - digits)), 10**4 * SECOND)
    minutes, rest = np.divmod(rest, 100 * SECOND)
    _refuse((minutes > 59) | (rest > MINUTE), numbers)
    return hours * HOUR + minutes * MINUTE + rest
