"""What a file's path says: the symbol of a file without one, and the date of a file of times alone."""

import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PurePath
from urllib.parse import unquote

import numpy as np

from fdsv.errors import FdsvError
from fdsv.prices.reading.column_names import role_of
from fdsv.prices.reading.time_spellings import readings
from fdsv.prices.units import DAY, Ints, as_date

_EXTENSIONS = re.compile(
    r"(?i)(\.(csv|tsv|psv|txt|dat|tab|parquet|pq|xls[xm]|snappy|gz|gzip|bz2|xz|zip|zstd?|lz4|"
    r"(nd)?jsonl?|feather|ftr|arrows?|ipc|dta|sas7bdat|xpt|rda|rdata|rds))+$"
)
_YEAR_LAST = r"[0-3]\d[-_.]?[0-3]\d[-_.]?(?:19|20)\d\d"
_DATE = r"(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])[-_.]?(?:[0-2]\d|3[01])"
# What stands beside a symbol in a file's name: a bar size, a date, or a word about the data.
_DESCRIPTION = (
    r"(?:1|2|3|5|10|15|30|60)[ _-]?(?:m|mins?|minutes?|h|hours?|s|secs?|d|day)|m(?:1|5|15|30)|h1|d1|"
    rf"{_DATE}(?:_trade)?|{_YEAR_LAST}|intraday|candlesticks?|trades|ticks|bars|ohlcv?|prices|data|sample|"
    r"train|test|history|historical|daily|minute|(?:part|chunk)[ _-]?\d+|copy|\(\d+\)"
)
# Names that tools give to partitions, their files and sheets.
_ANONYMOUS = re.compile(r"[a-z]\w*=.*|part[-.]\d.*|[0-9a-f]{32}-\d+|data_\d+|Sheet\d*")
_EXCHANGE = re.compile(r"^(BATS|NYSE|NASDAQ|AMEX|CBOE|LSE|XETR|TSX|HKEX|ASX|NSE)(_DLY)?_")


def years_around(times: Ints) -> range:
    """A year's margin on each side makes up for looking at only some of the times."""
    some = np.append(times[:: len(times) // 1000 + 1], times[-1])
    first, last = (int(str(as_date(time))[:4]) for time in (some.min(), some.max()))
    return range(first - 1, last + 2)


def symbol_from(path: PurePath, years: range) -> str:
    """The name without its describing words: AAPL for aapl_5min_2021.csv, and for AAPL/2021/03.csv.

    A number counts as a year only if it is among the `years` of the prices, since some symbols are numbers.
    """
    names = [_EXTENSIONS.sub("", part) or part for part in reversed(path.parts)]
    # A date may be joined to the symbol, as in ibm20240131.
    names = [re.sub(rf"(?<=[A-Za-z])(?=(?:{_DATE}|{_YEAR_LAST})(?!\d))", "_", name) for name in names]
    for key, equals, value in (name.partition("=") for name in names):
        if equals and role_of(key) in ("symbol", "permno"):
            return unquote(value)
    year = "|".join(map(str, years))
    word = rf"(?i:{_DESCRIPTION}|(?:{year})(?:[-_]?(?:\d\d|Q\d))?)(?![^\W_])"
    for depth, name in enumerate(names[:-1]):
        month_or_day = re.fullmatch(r"\d\d?", name) and any(re.fullmatch(year, n) for n in names[depth:][:3])
        # DATA and TEST may be tickers, and a lone word with no folder named for a stock is all there is.
        lone_word = (name.isalpha() and name.isupper()) or (
            name.isalnum() and not name[:4].isdigit() and not names[depth + 1].isupper()
        )
        rest = name if lone_word else re.sub(rf"^(?:{word}[ _.-]*)+", "", name)
        if rest and not month_or_day and not _ANONYMOUS.fullmatch(name):
            symbol = re.split(rf", \d+|[ _.,-]+{word}", rest, maxsplit=1)[0] or name
            return name if symbol == name else _EXCHANGE.sub("", symbol).upper()
    return names[0]


def has_date(path: PurePath) -> bool:
    return _date_text(path) is not None


def date_from(path: PurePath, order: str | None) -> int | None:
    """The date in a file's name or folders. `order` is that of the setting `date_order`."""
    if (found := _date_text(path)) is None:
        return None
    place, text = found
    options = readings(text)
    if len(set(options.values())) == 1:
        return next(iter(options.values()))
    order = order or _order_of_neighbours(place)
    if order not in options:
        raise FdsvError(
            f"The date {text} in its name can be read in more than one way. Set `date_order` to dmy or mdy."
        )
    return options[order]


def _date_text(path: PurePath) -> tuple[PurePath, str] | None:
    """The innermost file or folder with a date in its name, and the date's digits."""
    for place in (path, *path.parents):
        for match in re.finditer(rf"(?<!\d)(?:{_DATE}|{_YEAR_LAST})(?!\d)", place.name):
            if readings(digits := re.sub(r"\D", "", match[0])):
                return place, digits
    nested = re.search(r"/(?:year=)?((?:19|20)\d\d)/(?:month=)?(\d\d?)/(?:day=)?(\d\d?)[/.]", path.as_posix())
    if nested and readings(digits := f"{nested[1]}{nested[2]:0>2}{nested[3]:0>2}"):
        return path, digits
    return None


def _order_of_neighbours(place: PurePath) -> str | None:
    with suppress(OSError):
        folder = Path(place.parent)
        return _order_in(folder, folder.stat().st_mtime_ns)
    return None


@lru_cache(maxsize=8)
def _order_in(folder: Path, _changed: int) -> str | None:
    """The order of day and month that makes a folder's dated names valid, and a run of trading days."""
    texts = {found[1] for path in folder.iterdir() if (found := _date_text(PurePath(path.name)))}
    options = [option for option in map(readings, texts) if "any" not in option]
    days = {
        order: np.sort([option[order] // DAY for option in options])
        for order in ("dmy", "mdy")
        if all(order in option for option in options)
    }
    if len(days) < 2 or len(options) < 2:
        return next(iter(days)) if len(days) == 1 else None
    near, far = sorted(days, key=lambda order: np.median(np.diff(days[order])))
    daily = np.median(np.diff(days[near])) <= 4 and np.median(np.diff(days[far])) >= 28
    weekend = not np.is_busday(days[far].astype("M8[D]")).all()
    return near if daily and (weekend or len(options) > 2) else None
