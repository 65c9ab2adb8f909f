"""Which column plays which role, by the `columns` setting, by its name, or by what it holds."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from fdsv.errors import FdsvError
from fdsv.prices.reading.names import ROLES, plain, role_of
from fdsv.prices.reading.numbers import looks_like_number
from fdsv.prices.reading.spelling import kind_of
from fdsv.prices.reading.table import Table

_TIMES = ("timestamp", "date", "time")
_VALUES = ("open", "close", "price", "volume", "low", "high", "factor")
# The code pages in which a name may have been written, when the file is not in UTF-8.
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "gbk", "cp932", "cp949", "big5")


@dataclass
class Layout:
    names: list[str]
    # Whole times, or dates if there is a `clock`. None where only the file's name has the date.
    day: int | None = None
    clock: int | None = None
    labels: dict[str, int] = field(default_factory=dict)
    # The numeric columns by role, for each stock that has columns of its own, or else under "".
    values: dict[str, dict[str, int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def lacks(self, role: str) -> FdsvError:
        shown = ", ".join(name or "(no name)" for name in self.names[:12]) + (
            ", …" if len(self.names) > 12 else ""
        )
        has = (
            f"Its columns are {shown}"
            if any(self.names)
            else f"It has {len(self.names)} columns and no header"
        )
        example = "NAME" if any(self.names) else "NUMBER"
        return FdsvError(
            f"No column for `{role}` was found. {has}. Set `columns`, as in {{{role}: {example}}}."
        )


def find_layout(table: Table, setting: Mapping[str, str]) -> Layout:
    names = table.header[0] if table.header else [""] * len(table.sample[0])
    columns = [[cell for cell in column if cell] for column in zip(*table.sample, strict=True)]
    kinds = [Counter(map(kind_of, cells[:5])).most_common(1)[0][0] if cells else None for cells in columns]
    chosen = {role: number for role, name in setting.items() if (number := _find(name, names)) is not None}
    layout = Layout(names)
    layout.day, layout.clock = _time_columns(names, kinds, columns, chosen)
    free = [n for n in range(len(names)) if n not in (layout.day, layout.clock) and n not in chosen.values()]

    by_stock: dict[str, dict[str, int]] = {}
    for number in sorted(free, key=lambda number: _rank(names[number])):
        role, stock = _role_and_stock(table.header, number)
        if role in _VALUES:
            by_stock.setdefault(stock, {}).setdefault(role, number)
        elif role and role not in _TIMES and not stock.strip(names[number]):
            layout.labels.setdefault(role, number)
    if by_stock.get("", {}).keys() & {"close", "price", "low"} or not by_stock:
        by_stock = {"": by_stock.get("", {})}
    layout.values = {
        stock: roles for stock, roles in by_stock.items() if roles.keys() & {"close", "price", "low"}
    }
    if not layout.values or chosen.keys() & {"close", "price"}:
        layout.values = {"": by_stock.get("", {})}
    for role, number in chosen.items():
        for roles in layout.values.values() if role in _VALUES else [layout.labels]:
            roles[role] = number
    if not table.header:
        _by_position(layout, {number: columns[number] for number in free}, chosen)
    for role, name in setting.items():
        # One setting serves files of several layouts, so a name may be absent where a usual one is present.
        usual = (
            role in _TIMES or role in layout.labels or any(role in roles for roles in layout.values.values())
        )
        if role not in chosen and not usual:
            layout.notes.append(f"It has no column {name!r} for `{role}`.")
    return layout


def _find(name: str, names: list[str]) -> int | None:
    spellings = [name, *(name.encode(page, "replace").decode("cp1252", "replace") for page in _CODE_PAGES)]
    for spelling in spellings:
        if spelling in names:
            return names.index(spelling)
    if plain(name) and plain(name) in map(plain, names):
        return [plain(other) for other in names].index(plain(name))
    return int(name) - 1 if name.isdecimal() and 1 <= int(name) <= len(names) else None


def _rank(name: str) -> tuple[int, bool]:
    role = role_of(name)
    return (ROLES[role].index(plain(name)) if role else 99), "(" in name


def _role_and_stock(header: list[list[str]], number: int) -> tuple[str | None, str]:
    """A stock is named in another header row, or beside the role, as in `AAPL.Close` or `('Close', 'AAPL')`."""
    if not header:
        return None, ""
    name = header[0][number]
    if role := role_of(name):
        rows = [row for row in header[1:] if not row[0] or role_of(row[0]) == "symbol"]
        return role, next((row[number] for row in rows if row[number] and role in _VALUES), "")
    for pattern in (r"\('(.+)', '(.+)'\)", r"(.+)[._ ](\w+)", r"([A-Za-z]+)[._ ](.+)"):
        if match := re.fullmatch(pattern, name):
            for word, stock in (match.groups(), match.groups()[::-1]):
                if plain(word) in ("open", "close", "volume") and stock == stock.upper():
                    return plain(word), stock
    return None, ""


def _time_columns(
    names: list[str], kinds: list[str | None], columns: list[list[str]], chosen: Mapping[str, int]
) -> tuple[int | None, int | None]:
    if "timestamp" in chosen:
        return chosen["timestamp"], None
    roles = [role_of(name) for name in names]
    timely = [
        role in _TIMES or bool(re.search(r"(?i)time|date|epoch|unix|^ts", name))
        for role, name in zip(roles, names, strict=True)
    ]
    given = [chosen[role] for role in ("date", "time") if role in chosen]
    order = [*given, *sorted(range(len(names)), key=lambda n: (roles[n] not in _TIMES, not timely[n]))]
    order = [
        n
        for n in order
        if columns[n]
        and (timely[n] or n in given or not roles[n] or n == 0 or kinds[n] in ("zoned", "moment"))
    ]
    # A bare number is a time only if its name or its place says so.
    words = next(
        (
            n
            for n, cells in enumerate(columns)
            if kinds[n] or (cells and len(cells[0]) > 7 and looks_like_number(cells[0]))
        ),
        0,
    )
    numeric = [
        n
        for n in order
        if (timely[n] or n in given or (not names[n] and n == words)) and looks_like_number(columns[n][0])
    ]
    digits = {n: max(len(re.split(r"[.,]", cell)[0]) for cell in columns[n]) for n in numeric}

    dates = [
        n for n in order if kinds[n] == "date" or n == chosen.get("date") or (roles[n] == "date" and kinds[n])
    ]
    clocks = [n for n in order if kinds[n] == "clock"]
    clocks += [
        n
        for n in numeric
        if (roles[n] == "time" or n == chosen.get("time")) and digits[n] not in (10, 13, 16, 19)
    ]
    if dates and not any(names) and not clocks and _are_clock_digits(columns[dates[0] + 1 :][:1]):
        clocks = [dates[0] + 1]
    if dates and clocks and dates[0] != clocks[0]:
        return dates[0], clocks[0]
    epochs = [
        n
        for n in numeric
        if (kinds[n] == "number" and not _is_taq_clock(columns[n][0])) or columns[n][0] == "1.5"
    ]
    moments = [
        n for n in order if kinds[n] in ("zoned", "moment") or (n in epochs and (timely[n] or not dates))
    ]
    if moments:
        in_utc = [n for n in moments if kinds[n] == "zoned" or digits.get(n) in (9, 10, 13, 16, 19)]
        # The first of several is the bar's own time; a later one may replace it only if it is no end time.
        return next((n for n in in_utc if not given and _same_moment(names[n], roles[n])), moments[0]), None
    return (dates[0], None) if dates else (None, clocks[0] if clocks else None)


def _same_moment(name: str, role: str | None) -> bool:
    return role in _TIMES or bool(re.search(r"(?i)utc|unix|epoch", name))


def _is_taq_clock(text: str) -> bool:
    return bool(re.fullmatch(r"[012]\d{14}|[3-9]\d{13}", text))


def _are_clock_digits(columns: list[list[str]]) -> bool:
    return bool(columns and columns[0]) and all(
        re.fullmatch(r"\d{1,2}[0-5]\d(00)?|0", cell) for cell in columns[0]
    )


def _by_position(layout: Layout, columns: dict[int, list[str]], chosen: Mapping[str, int]) -> None:
    """Without a header, only the usual orders are taken, and only if the numbers bear them out."""
    start = layout.day if layout.day is not None else 0
    numeric = [
        n
        for n, cells in columns.items()
        if n > start and cells and 2 * sum(map(looks_like_number, cells)) > len(cells)
    ]
    words = [
        n
        for n, cells in columns.items()
        if cells and n not in numeric and (n < start or not numeric or n < numeric[0])
    ]
    words = [
        n for n in words if len(set(columns[n])) < len(columns[n]) or not looks_like_number(columns[n][0])
    ]
    if words:
        layout.labels.setdefault("symbol", words[0])
    if chosen.keys() & {"close", "price", "low"}:
        return
    rows = [row for row in zip(*(map(_size, columns[n]) for n in numeric[:4]), strict=False) if min(row) > 0]

    def mostly(test: list[bool]) -> bool:
        return sum(test) > 0.8 * len(test)

    roles: tuple[str, ...] = ()
    if len(numeric) >= 4 and mostly(
        [low <= min(first, last) and max(first, last) <= high for first, high, low, last in rows]
    ):
        roles = ("open", "high", "low", "close", "volume")
    elif len(numeric) == 1:
        roles = ("close",)
    elif len(numeric) in (2, 3):
        alike = mostly([0.9 < row[0] / row[1] < 1.1 for row in rows])
        roles = ("open", "close", "volume") if alike else ("price", "volume")
        if len(numeric) == 3 and (not alike or mostly([0.9 < row[0] / row[2] < 1.1 for row in rows])):
            roles = ()
    found = dict(zip(roles, numeric, strict=False))
    layout.values[""] = {**found, **layout.values[""]}
    if found:
        layout.notes.append(f"It has no header, so its numbers were taken as {', '.join(found)}.")


def _size(text: str) -> float:
    """A number near enough to compare, whichever its decimal mark."""
    whole, fraction = (
        (re.fullmatch(r"(.*?)(?:[.,](\d*))?\D*", text) or ("", "", ""))[1],
        re.search(r"[.,](\d+)\D*$", text),
    )
    return float(f"0{re.sub(r'[^0-9]', '', whole)}.{fraction[1] if fraction else 0}")
