"""Which column plays which role, by the `columns` setting, by its name, or by what it holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from fdsv.errors import FdsvError
from fdsv.prices.reading.headless import roles_by_position
from fdsv.prices.reading.names import ROLES, plain, role_of
from fdsv.prices.reading.table import Table
from fdsv.prices.reading.time_columns import TIME_ROLES, find_time_columns

_PRICES = {"close", "price", "low"}
_NUMBERS = {*_PRICES, "open", "volume", "high", "factor"}
# The code pages in which a name may have been written, when the file is not in UTF-8.
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "gbk", "cp932", "cp949", "big5")


@dataclass
class Layout:
    names: list[str]
    # Whole times, or dates if there is a `clock`. None where only the file's name has the date.
    day: int | None
    clock: int | None
    labels: dict[str, int] = field(default_factory=dict)
    # The numeric columns by role, for each stock that has columns of its own, or else under "".
    values: dict[str, dict[str, int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def lacks(self, role: str) -> FdsvError:
        shown = ", ".join(name[:30] or "(no name)" for name in self.names[:12]) + ", …" * (
            len(self.names) > 12
        )
        has, example = f"Its columns are {shown}", "NAME"
        if not any(self.names):
            has, example = f"It has {len(self.names)} columns and no header", "NUMBER"
        remedy = f"Set `columns`, as in {{{role}: {example}}}."
        return FdsvError(" ".join([f"No column for `{role}` was found. {has}.", *self.warnings, remedy]))


def find_layout(table: Table, setting: Mapping[str, str]) -> Layout:
    names = table.header[0] if table.header else [""] * len(table.sample[0])
    columns = [[cell for cell in column if cell] for column in zip(*table.sample, strict=True)]
    chosen = {role: number for role, name in setting.items() if (number := _find(name, names)) is not None}
    layout = Layout(names, *find_time_columns(names, columns, chosen))
    free = [n for n in range(len(names)) if n not in (layout.day, layout.clock, *chosen.values())]
    if table.header:
        _by_name(layout, table.header, free, one_stock=bool(chosen.keys() & _PRICES))
    else:
        layout.values = {"": {}}
        guessed = roles_by_position(
            {n: columns[n] for n in free}, layout.day or 0, not chosen.keys() & _PRICES
        )
        chosen = guessed | chosen
        if guessed:
            layout.notes.append(f"It has no header, so its columns were taken as {', '.join(guessed)}.")
    for role, number in chosen.items():
        for roles in layout.values.values() if role in _NUMBERS else [layout.labels]:
            roles[role] = number
    # One setting serves files of several layouts and the daily file, so a name that is absent is no error.
    for role in sorted(
        setting.keys() - chosen.keys() - {"low", "high", "factor", "permno", "date", "symbol"}
    ):
        layout.warnings.append(f"`columns` names {setting[role]!r} for `{role}`, but it has no such column.")
    return layout


def _find(name: str, names: list[str]) -> int | None:
    for spelling in [
        name,
        *(name.encode(page, "replace").decode("cp1252", "replace") for page in _CODE_PAGES),
    ]:
        if spelling in names:
            return names.index(spelling)
    if plain(name) and plain(name) in map(plain, names):
        return [plain(other) for other in names].index(plain(name))
    return int(name) - 1 if name.isdecimal() and 1 <= int(name) <= len(names) else None


def _by_name(layout: Layout, header: list[list[str]], free: list[int], one_stock: bool) -> None:
    by_stock: dict[str, dict[str, int]] = {}
    tickers = _ticker_row(header)
    for number in sorted(free, key=lambda number: _rank(layout.names[number])):
        role, stock = _role_and_stock(layout.names[number], tickers[number])
        if role in _NUMBERS:
            first = by_stock.setdefault(stock, {}).setdefault(role, number)
            if role in ("open", "close") and first != number and layout.names[first] == layout.names[number]:
                raise FdsvError(
                    f"Columns {first + 1} and {number + 1} are both named {layout.names[first]}. "
                    "Rename or remove one."
                )
        elif role and role not in TIME_ROLES:
            layout.labels.setdefault(role, number)
    priced = {stock: roles for stock, roles in by_stock.items() if roles.keys() & _PRICES}
    layout.values = {"": by_stock.get("", {})} if one_stock or "" in priced or not priced else priced


def _rank(name: str) -> tuple[int, bool]:
    role = role_of(name)
    return (ROLES[role].index(plain(name)) if role else 99), "(" in name


def _ticker_row(header: list[list[str]]) -> list[str]:
    """A second header row names stocks if it says so, or if it tells repeated names apart."""
    repeats = any(header[0].count(name) > 1 for name in header[0][:20] if role_of(name))
    rows = (row for row in header[1:] if repeats or "symbol" in (role_of(row[0]), role_of(row[-1])))
    return next(rows, [""] * len(header[0]))


def _role_and_stock(name: str, ticker: str) -> tuple[str | None, str]:
    """A stock is named in another header row, or beside the role: `AAPL.Close`, `('Close', 'AAPL')`."""
    if role := role_of(name):
        return role, ticker
    for pattern in (r"\('(.+)', '(.+)'\)", r"(.+)[._ ](\w+)", r"([A-Za-z]+)[._ ](.+)"):
        if match := re.fullmatch(pattern, name):
            for word, stock in (match.groups(), match.groups()[::-1]):
                shouted = word.isupper() and stock in ("ADJ", "PREV", "BID", "ASK", "TIME")
                if plain(word) in _NUMBERS - {"price", "factor"} and stock == stock.upper() and not shouted:
                    return plain(word), stock
    return None, ""
