"""What a file's path says: the symbol of a file without one, and the date of a file of times alone."""

import re
from pathlib import PurePath
from urllib.parse import unquote

from fdsv.prices.reading.names import role_of
from fdsv.prices.reading.spelling import readings
from fdsv.prices.units import Ints, as_date

_EXTENSIONS = re.compile(r"(?i)(\.(csv|tsv|psv|txt|dat|tab|parquet|pq|xls[xm]|snappy|gz|gzip|bz2|xz|zip))+$")
_DATE = r"(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])[-_.]?(?:[0-2]\d|3[01])"
# What stands beside a symbol in a file's name: a bar size, a date, or a word about the data.
_DESCRIPTION = (
    r"(?:1|2|3|5|10|15|30|60)[ _-]?(?:m|mins?|minutes?|h|hours?|s|secs?|d|day)|m(?:1|5|15|30)|h1|d1|"
    rf"{_DATE}|\d\d[.-]\d\d[.-]\d{{4}}|intraday|candlesticks?|trades|ticks|bars|ohlcv?|prices|data|sample|"
    r"train|test|history|historical|daily|minute|(?:part|chunk)[ _-]?\d+|copy|\(\d+\)"
)
# Names that tools give to partitions, their files and sheets.
_ANONYMOUS = re.compile(r"[a-z]\w*=.*|part[-.]\d.*|[0-9a-f]{32}-\d+|data_\d+|Sheet\d*")
_EXCHANGE = re.compile(r"^(BATS|NYSE|NASDAQ|AMEX|CBOE|LSE|XETR|TSX|HKEX|ASX|NSE)(_DLY)?_")


def years_around(times: Ints) -> range:
    first, last = (int(str(as_date(time))[:4]) for time in (times.min(), times.max()))
    return range(first - 1, last + 2)


def symbol_from(path: PurePath, years: range) -> str:
    """The name without its describing words: AAPL for aapl_5min_2021.csv, and for AAPL/2021/03.csv.

    A number counts as a year only if it is among the `years` of the prices, since some symbols are numbers.
    """
    names = [_EXTENSIONS.sub("", part) or part for part in reversed(path.parts)]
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


def date_from(path: PurePath) -> int | None:
    for part in reversed(path.parts):
        if match := re.search(rf"(?<!\d){_DATE}(?!\d)", part):
            return readings(re.sub(r"\D", "", match[0])).get("any")
    return None
