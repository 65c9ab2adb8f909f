"""Single trades: which of them count, and thinning them to the few that can reach the grid."""

import re
from math import gcd
from typing import Any

import numpy as np

from fdsv.prices.reading.cells import Labels
from fdsv.prices.rows import Block
from fdsv.prices.units import MINUTE, Mask

# TAQ sale conditions of trades reported late or out of sequence (G L P U Z), and of those whose price is not
# the market's at that time: averages, special settlement, derived prices and official summaries.
_NOT_CURRENT = re.compile(r"[GLPUZ]|[BCHMNQRTVW479]")


def voided(labels: dict[str, Labels]) -> Mask | None:
    marks = []
    if corrections := labels.get("correction"):
        marks.append(corrections.where([bool(text.strip("0.")) for text in corrections.texts]))
    if conditions := labels.get("condition"):
        marks.append(conditions.where([bool(_NOT_CURRENT.search(text)) for text in conditions.texts]))
    return np.any(marks, axis=0) if marks else None


def thin(block: Block, interval_minutes: int) -> Block:
    """Keep the first and last trade of each symbol in each cell of time, with a count of all the others.

    Cells are short enough to fall within one interval on any clock. A trade on a cell's very edge has a cell
    of its own, and so have the trades that do not count.
    """
    cell = gcd(interval_minutes, 5) * MINUTE
    time, close = block.time, block.values["close"]
    group = (block.codes * 3 + np.sign(close) + 1).astype(np.min_scalar_type(3 * len(block.symbols)))
    order = np.argsort(group, kind="stable")
    steps = np.diff(time[order])[group[order][1:] == group[order][:-1]]
    if (steps < 0).any():
        # In a file that runs newest first, so do the trades of one instant.
        order = order[::-1] if np.count_nonzero(steps < 0) > 3 * np.count_nonzero(steps > 0) else order
        order = order[np.lexsort((time[order], group[order]))]
    time, group = time[order], group[order]
    cells = time // cell + (time + cell - 1) // cell
    edge = (cells[1:] != cells[:-1]) | (group[1:] != group[:-1])
    kept = np.flatnonzero(np.append(True, edge) | np.append(edge, True))
    values: dict[str, Any] = {
        "close": close[order[kept]],
        "count": np.diff(kept, prepend=-1).astype(np.float32),
    }
    return Block(time[kept], values, block.symbols, block.codes[order[kept]])
