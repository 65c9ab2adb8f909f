"""One table of intraday prices, as blocks of rows."""

import re
from collections.abc import Iterator
from pathlib import PurePath

import numpy as np

from fdsv.compiled import WORTH_COMPILING, compiled
from fdsv.prices.reading import trades
from fdsv.prices.reading.cells import CellReader, Cells, Labels
from fdsv.prices.reading.column_names import is_vague
from fdsv.prices.reading.file_names import has_date, symbol_from, years_around
from fdsv.prices.reading.layout import find_layout, price_column
from fdsv.prices.reading.table import NoRows, Table
from fdsv.prices.rows import NO_PRICE, VOIDED, Block, read_only
from fdsv.prices.settings import PriceSettings
from fdsv.prices.units import DAY, MINUTE, SECOND, Floats, Ints

_SYMBOL_ROLES = ("symbol", "permno", "trading_symbol")
_INFINITY_BITS = int(np.float64(np.inf).view(np.int64))
_OPENS = {
    "bars": "open of the session's first bar",
    "closes": "close of the session's first bar",
    "samples": "session's first price",
    "trades": "session's first trade",
}


class IntradayReader:
    """`kind`, `zoned`, `hints` and the notes are known once the blocks have been read."""

    def __init__(self, table: Table, name: PurePath, settings: PriceSettings) -> None:
        self._table, self._name, self._settings = table, name, settings
        self.hints, self.bar_minutes = table.hints, table.bar_minutes
        self._layout = layout = find_layout(table, settings.columns, intraday=True, dated_name=has_date(name))
        self._cells = CellReader(table, name, layout, settings)
        self._stocks: dict[str, dict[str, int]] = {}
        for stock, roles in layout.values.items():
            close = (
                roles["price"] if "price" in settings.columns and "price" in roles else price_column(roles)
            )
            if close is None:
                raise layout.lacks("close")
            self._stocks[stock] = {role: roles[role] for role in ("open", "volume") if role in roles} | {
                "close": close
            }
            self._named_close = close == roles.get("close")
            if "open" in roles and "adj" in layout.names[close].lower():
                # An adjusted close and a raw open would put the adjustment into the first return.
                del self._stocks[stock]["open"]
        self._symbol = table.symbol
        self._symbol_role = next((role for role in _SYMBOL_ROLES if role in layout.labels), "symbol")
        self._first_symbols: list[str] = []
        self.kind = ""
        self.rows = 0
        self.warnings = layout.warnings

    @property
    def zoned(self) -> bool:
        named = self._layout.names[self._layout.day or 0]
        in_utc = re.search(r"(?i)(?<![a-z])(utc|gmt)(?![a-z]| ?[+-])", named) and not self._settings.timezone
        return bool(self._cells.parser.zoned or in_utc)

    @property
    def named_by_path(self) -> bool:
        """Whether it holds one stock, for which only its path has a name."""
        return (
            list(self._stocks) == [""] and not self._symbol and self._symbol_role not in self._layout.labels
        )

    @property
    def usual_zone(self) -> str | None:
        """TAQ, known by its columns of corrections and conditions, is in New York time."""
        return "America/New_York" if self._layout.labels.keys() & {"correction", "condition"} else None

    @property
    def form(self) -> str:
        """What files from one source have in common."""
        return f"{self.kind} {self.zoned} {self._layout.names if len(self._stocks) == 1 else 'wide'}"

    @property
    def open(self) -> str:
        return _OPENS[self.kind]

    def notes(self) -> list[str]:
        named = (
            [f"Its path gave the symbol {self._symbol}."]
            if self._symbol not in (self._table.symbol, self._name.name.partition(".")[0])
            else []
        )
        return [*self._cells.notes(), *named]

    def blocks(self) -> Iterator[Block]:
        columns = [(role, number) for roles in self._stocks.values() for role, number in roles.items()]
        prices = [number for role, number in columns if role != "volume"]
        volumes = [number for role, number in columns if role == "volume"]
        labels = [
            self._symbol_role,
            "suffix",
            "correction",
            "condition",
        ]
        # These columns order the trades of one instant.
        ties = {role: n for role, n in self._layout.labels.items() if role in ("sequence", "nanosecond")}
        for cells in self._cells.read(labels, prices, [*volumes, *ties.values()]):
            for stock, roles in self._stocks.items():
                self.rows += len(cells.time)
                self.kind = self.kind or self._kind(cells, roles)
                numbers = {role: cells.numbers[number] for role, number in (roles | ties).items()}
                yield self._block(cells, stock, numbers)
        if not self.rows:
            raise NoRows
        trailers = self._table.trailers
        counts = None if trailers is None else [count for block in trailers.values() for count in block]
        self.warnings += trades.trailer_warnings(self._layout.names, counts, self.rows)

    def _kind(self, cells: Cells, roles: dict[str, int]) -> str:
        opens = cells.numbers[roles["open"]] if "open" in roles else np.zeros(0)
        bars = not (np.isnan(opens[:1]).all() and np.isnan(opens).all())
        # A feed of snapshots repeats the day's open beside each latest price.
        if bars and 10 * _changes(opens) >= _changes(cells.numbers[roles["close"]]):
            return "bars"
        beat = 5 * SECOND if self._named_close and not bars else MINUTE
        off_beat = np.mean(_whole_minutes(cells.time) % beat != 0) > 0.1
        if bars and not off_beat:
            return "bars"
        if off_beat or cells.labels.keys() & {"correction", "condition"}:
            return "trades"
        return "closes" if self._named_close else "samples"

    def _block(self, cells: Cells, stock: str, numbers: dict[str, Floats]) -> Block:
        symbols = self._symbols(cells, stock)
        close = _prices(numbers["close"])
        if self.kind == "trades":
            time = trades.with_nanoseconds(cells.time, numbers.get("nanosecond"))
            if (voided := trades.voided(cells.labels, time)) is not None:
                close = np.where(voided, VOIDED, close)
            order = {"sequence": numbers["sequence"]} if "sequence" in numbers else {}
            block = Block(time, {"close": close, **order}, symbols.texts, symbols.codes)
            return trades.thin(block, self._settings.step_minutes)
        values = {"close": close}
        if self.kind == "bars":
            values["open"] = _prices(numbers["open"])
        if "volume" in numbers:
            values["volume"] = numbers["volume"].clip(-1, 1e30).astype(np.float32)
        time = _whole_minutes(cells.time)
        if start := self.hints.day_start:
            time = time // DAY * DAY + start + (time - start) % DAY
        checked = all(values[role] is numbers[role] for role in values.keys() & {"open", "close"})
        return Block(time, values, symbols.texts, symbols.codes, checked=checked)

    def _symbols(self, cells: Cells, stock: str) -> Labels:
        symbols = cells.labels.get(self._symbol_role)
        if symbols is not None and self._is_one_stock(symbols, cells):
            symbols = None
        if symbols is None or stock:
            if not (stock or self._symbol):
                self._symbol = symbol_from(self._name, years_around(cells.time))
            return Labels([stock or self._symbol], np.broadcast_to(0, len(cells.time)))
        if "" in symbols.texts:
            cells.refuse(symbols.where([not text for text in symbols.texts]), "it has no symbol. Fill it in")
        return symbols.joined(cells.labels["suffix"], ".") if "suffix" in cells.labels else symbols

    def _is_one_stock(self, symbols: Labels, cells: Cells) -> bool:
        """Whether a vaguely named column of symbols has one value, so that the path may name the stock."""
        name = self._layout.names[self._layout.labels[self._symbol_role]]
        self._first_symbols = self._first_symbols or symbols.texts
        if len(self._first_symbols) > 1 or not is_vague(name) or "symbol" in self._settings.columns:
            return False
        others = symbols.where([text not in self._first_symbols for text in symbols.texts])
        cells.refuse(others, f"another stock seems to begin. If so, set `columns` to {{symbol: {name}}}")
        return True


def _changes(prices: Floats) -> int:
    first = prices[:2000]
    return int(np.count_nonzero(first[1:] != first[:-1]))


def _prices(numbers: Floats) -> Floats:
    """The same array if all its numbers are prices. Else NO_PRICE is put for those that are not."""
    if len(numbers) >= WORTH_COMPILING and _are_prices(read_only(numbers).view(np.int64)):
        return numbers
    priced = (numbers > 0) & (numbers < np.inf)
    return numbers if priced.all() else np.where(priced, numbers, NO_PRICE)


@compiled
def _are_prices(bits: Ints) -> bool:
    """As whole numbers, the bits of a price lie above 0 and below those of infinity, and NaN's do not."""
    signs = 0
    for row in range(len(bits)):
        signs |= (bits[row] - 1) | (_INFINITY_BITS - 1 - bits[row])
    return signs >= 0


def _whole_minutes(times: Ints) -> Ints:
    """Some vendors stamp a bar's last instant, 09:34:59.999, and spreadsheets miss a minute by rounding."""
    past = (times[:100] + SECOND) % MINUTE
    if (past == SECOND).all() or (past > 2 * SECOND).any() or np.ptp(times[:100]) < MINUTE:
        return times
    return (times + SECOND) // MINUTE * MINUTE
