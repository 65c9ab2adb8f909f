"""Which stock a ticker stands for. Where the daily file has PERMNOs, a stock is its PERMNO."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from fdsv.prices.units import DAY

SEPARATOR = "\x1f"
Span = tuple[int, int]


@dataclass(frozen=True)
class Listing:
    """A stock under one name in the daily file, and the first and last date of that."""

    key: str
    permno: str
    first: int
    last: int


@dataclass
class Identity:
    # The stock's symbols in the intraday files, oldest first, each with all the listings that it matches.
    tickers: dict[str, list[Listing]] = field(default_factory=dict)
    daily_keys: list[str] = field(default_factory=list)
    permno: str = ""
    why_no_daily: str = "the daily file does not list this symbol on its dates"


def identify(symbols: Mapping[str, Span], daily: Mapping[str, Span]) -> dict[str, Identity]:
    """From the intraday symbols and the daily file's listings, with their spans, to the stocks."""
    index: dict[tuple[int, str], list[Listing]] = defaultdict(list)
    by_permno: dict[str, list[str]] = defaultdict(list)
    for key, span in sorted(daily.items()):
        permno, ticker, share_class, trading = key.split(SEPARATOR)
        # A spreadsheet may have made 10001 into 10001.0 or 10,001.
        permno = re.sub(r"\.0$|\W", "", permno)
        by_permno[permno].append(key)
        full = f"{ticker}.{share_class}" if share_class else ticker
        names = [(0, permno), (0, full), (1, _bare(full)), (1, _bare(trading)), (2, _bare(ticker))]
        for name in dict.fromkeys(names):
            if name[1]:
                index[name].append(Listing(key, permno, *span))

    stocks: dict[str, Identity] = defaultdict(Identity)
    for symbol, (first, last) in sorted(symbols.items(), key=lambda item: (item[1], item[0])):
        tiers = [
            [
                listing
                for listing in index.get(name, ())
                if listing.first < last + DAY and listing.last > first - 2 * DAY
            ]
            for name in ((0, symbol), (1, _bare(symbol)), (2, _bare(symbol)))
        ]
        matches = _best(tiers)
        for permno in dict.fromkeys(listing.permno for listing in matches) or [""]:
            stock = stocks[permno or symbol]
            stock.tickers[symbol], stock.permno = matches, permno
            stock.daily_keys = by_permno[permno] if permno else [listing.key for listing in matches]
            if any(tiers) and not matches:
                stock.why_no_daily = "the daily file lists several stocks under this symbol at once"
    return dict(stocks)


def _bare(symbol: str) -> str:
    """TAQ's BRK B, CRSP's BRKB and a vendor's brk-b.us are one ticker."""
    return re.sub(r"\.US$|[ ./_-]", "", symbol.upper())


def _best(tiers: list[list[Listing]]) -> list[Listing]:
    """A looser match counts only for dates that no closer one covers. Two stocks at once leave no match."""
    chosen: list[Listing] = []
    for tier in tiers:
        fresh = [new for new in tier if new not in chosen and not any(_rivals(new, old) for old in chosen)]
        if not chosen and any(
            _rivals(one, other) and _concurrent(one, other) for one in fresh for other in fresh
        ):
            return []
        chosen += fresh
    return chosen


def _rivals(one: Listing, other: Listing) -> bool:
    different = one.permno != other.permno if one.permno else one.key != other.key
    return different and one.first <= other.last and other.first <= one.last


def _concurrent(one: Listing, other: Listing) -> bool:
    """Spans may nest when a stock gives up a ticker and takes it back, but then they share no end."""
    return one.first == other.first or one.last == other.last
