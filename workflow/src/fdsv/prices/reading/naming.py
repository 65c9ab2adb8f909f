"""What a file's path says: the symbol of a file without one, and the date of a file of times alone."""

import re
from pathlib import PurePath
from urllib.parse import unquote

from fdsv.prices.reading.names import role_of
from fdsv.prices.reading.spelling import readings

_EXTENSIONS = re.compile(
    r"(?i)(\.(csv|tsv|psv|txt|dat|tab|parquet|parq|pq|xlsx|xlsm|snappy|gz|gzip|bz2|xz|zip))+$"
)
_DATE = r"(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])[-_.]?(?:[0-2]\d|3[01])"
# What follows a symbol in a file's name: a bar size, a date, or a word about the data.
_DESCRIPTION = (
    rf"\d+[ _-]?(?:m|mins?|minutes?|h|hours?|s|secs?|d|day)|m(?:1|5|15|30)|h1|d1|{_DATE}|\d\d[.-]\d\d[.-]\d{{4}}|"
    r"intraday|candlesticks?|trades|ticks|bars|ohlcv?|prices|data|sample|train|test|history|historical|daily|"
    r"minute|part[ _-]?\d+|copy|\(\d+\)"
)
_EXCHANGE = re.compile(r"^(BATS|NYSE|NASDAQ|AMEX|CBOE|LSE|XETR|TSX|HKEX|ASX|NSE)(_DLY)?_")


def symbol_from(path: PurePath, years: range) -> str:
    """The name up to its first describing word: AAPL for AAPL_5min_2021.csv, or for AAPL/2021.csv.

    A number counts as a year only if the file has prices from then, since some symbols are numbers.
    """
    for part in reversed(path.parts):
        key, equals, value = part.partition("=")
        if equals and role_of(key) in ("symbol", "permno"):
            return unquote(_EXTENSIONS.sub("", value))
    year = "|".join(map(str, years))
    word = rf"(?i:{_DESCRIPTION}|(?:{year})(?:[-_]?(?:\d\d|Q\d))?)(?![^\W_])"
    names = [_EXTENSIONS.sub("", part) or part for part in reversed(path.parts)]
    for name in names[:5]:
        if re.fullmatch(r"[a-z]\w*=.*|[01]\d|Sheet\d*|[0-9a-f]{32}-\d+", name) and name is not names[0]:
            continue
        rest = re.sub(rf"^(?:{word}[ _.-]*)+", "", name) if not name.isalpha() or name.islower() else name
        if (
            not rest
            or (re.fullmatch(r"(?i)part-.*|sheet\d+|[0-9a-f]{32}-\d+|\d_?\d?", rest)
            and re.search(year, str(path.parent)))
        ):
            continue
        symbol = re.split(rf", \d+|[ _.,-]+{word}", rest, maxsplit=1)[0]
        return name if symbol == name else _EXCHANGE.sub("", symbol).upper()
    return names[0]


def date_from(path: PurePath) -> int | None:
    for part in reversed(path.parts):
        if match := re.search(rf"(?<!\d){_DATE}(?!\d)", part):
            return readings(re.sub(r"\D", "", match[0])).get("any")
    return None
