"""The roles of columns without a header: the usual orders, where the numbers bear them out."""

import re

from fdsv.prices.reading.numbers import looks_like_number


def roles_by_position(columns: dict[int, list[str]], time: int, with_prices: bool) -> dict[str, int]:
    """`columns` holds a sample of each column that has no role yet, and `time` is the column of times."""
    columns = {number: cells for number, cells in columns.items() if cells}
    numeric = [n for n, cells in columns.items() if n > time and _mostly([*map(looks_like_number, cells)])]
    # A number before the time is a symbol if it repeats, and else a row number.
    words = [
        number
        for number, cells in columns.items()
        if number not in numeric and (len(set(cells)) < len(cells) or not looks_like_number(cells[0]))
    ]
    found = (
        {"symbol": words[0]} if words and (not numeric or words[0] < numeric[0] or len(numeric) < 3) else {}
    )
    if with_prices:
        rows = [
            row for row in zip(*(map(_size, columns[n]) for n in numeric[:4]), strict=False) if min(row) > 0
        ]
        found |= zip(_order(rows, len(numeric)), numeric, strict=False)
    return found


def _order(rows: list[tuple[float, ...]], count: int) -> tuple[str, ...]:
    def alike(one: int, other: int) -> bool:
        return _mostly([0.9 < row[one] / row[other] < 1.1 for row in rows])

    if count >= 4:
        bounded = _mostly([low <= min(a, b) and max(a, b) <= high for a, high, low, b in rows]) and alike(
            0, 3
        )
        return ("open", "high", "low", "close", "volume") if bounded else ()
    if count == 3:
        return ("open", "close", "volume") if alike(0, 1) and not alike(0, 2) else ()
    if count == 2:
        return ("open", "close") if alike(0, 1) else ("price", "volume")
    return ("price",)


def _mostly(tests: list[bool]) -> bool:
    return sum(tests) > 0.8 * len(tests)


def _size(text: str) -> float:
    """A number near enough to compare, whichever its decimal mark."""
    if re.fullmatch(r"[0-9]+\.?[0-9]*[eE][-+]?[0-9]+", text):
        return float(text)
    *whole, last = re.findall(r"[0-9]+", text) or ["0"]
    return float(f"{''.join(whole)}.{last}" if whole else last)
