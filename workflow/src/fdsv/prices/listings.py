"""Which stock a ticker stands for. Where the daily file has PERMNOs, a stock is its PERMNO."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from fdsv.prices.securities import COMMON_STOCK, is_common_stock, is_test_symbol, marks_other_security
from fdsv.prices.units import DAY

# A listing's key joins these fields. `path` is a symbol that only the name of the daily file gives.
KEY_FIELDS = ("permno", "symbol", "suffix", "trading_symbol", "path", *COMMON_STOCK)
SEPARATOR = "\x1f"
Span = tuple[int, int]

_NO_CODE = ("", ".", "NA", "NAN", "NULL", "NONE", "\\N")
_KEEP_IT = "Remove the share codes from the daily file to keep it."


@dataclass(frozen=True)
class Listing:
    """A stock under one name and share code in the daily file, and the first and last date of that."""

    key: str
    permno: str
    ticker: str
    share_class: str
    trading_symbol: str
    from_path: bool
    # The share codes that the daily file gives, by column.
    codes: tuple[tuple[str, str], ...]
    first: int
    last: int

    @classmethod
    def of(cls, key: str, span: Span) -> "Listing":
        permno, ticker, share_class, trading, path, *codes = key.split(SEPARATOR)
        # A spreadsheet may have made 10001 into 10001.0 or 10,001.
        permno = re.sub(r"\.0$|\W", "", permno)
        given = tuple(
            pair for pair in zip(COMMON_STOCK, codes, strict=True) if pair[1].upper() not in _NO_CODE
        )
        return cls(key, permno, ticker or path, share_class, trading, bool(path), given, *span)

    @property
    def common(self) -> bool:
        """Whether it is a US common stock, for all that its codes say."""
        return is_common_stock(dict(self.codes))

    @property
    def full_ticker(self) -> str:
        return f"{self.ticker}.{self.share_class}" if self.share_class and self.ticker else self.ticker


@dataclass
class Identity:
    # The stock's symbols in the intraday files, oldest first, each with all the listings that it matches.
    tickers: dict[str, list[Listing]] = field(default_factory=dict)
    daily_keys: list[str] = field(default_factory=list)
    permno: str = ""
    why_no_daily: str = "the daily file does not list this symbol on its dates"
    # Its latest ticker, and all the tickers by which a user may ask for it, with the last date of each.
    ticker: str = ""
    names: dict[str, int] = field(default_factory=dict)
    # The reason to leave it out whatever its prices are, if there is one.
    excluded: str = ""

    @classmethod
    def unlisted(cls, symbol: str) -> "Identity":
        """A stock that no daily file speaks of."""
        return cls({symbol: []}, ticker=symbol)


def identify(symbols: Mapping[str, Span], daily: Mapping[str, Span]) -> dict[str, Identity]:
    """From the intraday symbols and the daily file's listings, with their spans, to the stocks."""
    listings = [Listing.of(key, span) for key, span in sorted(daily.items())]
    index: dict[tuple[int, str], list[Listing]] = defaultdict(list)
    by_permno: dict[str, list[Listing]] = defaultdict(list)
    for listing in listings:
        by_permno[listing.permno].append(listing)
        full, trading, root = listing.full_ticker, _bare(listing.trading_symbol), _bare(listing.ticker)
        for name in dict.fromkeys(
            [(0, listing.permno), (0, full), (1, _bare(full)), (1, trading), (2, root)]
        ):
            if name[1]:
                index[name].append(listing)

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
            stock.tickers[symbol], stock.permno, stock.ticker = matches, permno, symbol
            stock.daily_keys = [listing.key for listing in (by_permno[permno] if permno else matches)]
            if any(tiers) and not matches:
                stock.why_no_daily = "the daily file lists several stocks under this symbol at once"

    if listings and all(listing.from_path for listing in listings):
        _apply_unnamed(list(stocks.values()), listings)
    has_codes = any(listing.codes for listing in listings)
    for stock in stocks.values():
        if stock.permno:
            _name(stock, by_permno[stock.permno], index)
        if has_codes:
            stock.excluded = _why_excluded(stock)
    return dict(stocks)


def _apply_unnamed(stocks: list[Identity], listings: list[Listing]) -> None:
    """A daily table without a symbol column is that of the only stock, whatever the file is called."""
    for stock in stocks:
        if len(stocks) == len(listings) == 1:
            stock.daily_keys = [listings[0].key]
        else:
            stock.why_no_daily = "no daily file has a symbol column, or is named after this stock"


def _name(stock: Identity, own: list[Listing], index: Mapping[tuple[int, str], list[Listing]]) -> None:
    """A share class is part of a ticker only where another stock has the same root, as BRK.A and BRK.B do."""
    for symbol, matches in stock.tickers.items():
        stock.names[symbol] = max(listing.last for listing in matches if listing.permno == stock.permno)
    named_by_permno = stock.ticker == stock.permno
    for listing in sorted((listing for listing in own if listing.ticker), key=lambda listing: listing.last):
        shared = any(_rivals(listing, other) for other in index.get((2, _bare(listing.ticker)), ()))
        ticker = listing.full_ticker if shared else listing.ticker
        for name in filter(None, (ticker, listing.full_ticker, listing.trading_symbol)):
            stock.names[name] = max(listing.last, stock.names.get(name, listing.last))
        if named_by_permno:
            stock.ticker = ticker


def _why_excluded(stock: Identity) -> str:
    own = [
        listing for matches in stock.tickers.values() for listing in matches if listing.permno == stock.permno
    ]
    if any(listing.common for listing in own):
        return ""
    if own:
        codes = ", ".join(
            f"{column} {code}" for column, code in own[-1].codes if not is_common_stock({column: code})
        )
        return f"It is not a US common stock, by the daily file's share code ({codes}). {_KEEP_IT}"
    if is_test_symbol(stock.ticker):
        return f"It is a test symbol of the exchanges, not a stock. {_KEEP_IT}"
    if marks_other_security(stock.ticker):
        return f"Its suffix marks a preferred share, warrant or the like, not a common stock. {_KEEP_IT}"
    return ""


def _bare(symbol: str) -> str:
    """TAQ's BRK B, CRSP's BRKB and a vendor's brk-b.us are one ticker, but A.WI is not AWI."""
    joint = "." if marks_other_security(symbol) else ""
    return re.sub(r"[ ./_-]+", joint, symbol.upper().removesuffix(".US"))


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
