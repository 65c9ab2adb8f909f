"""The stocks of one job, and the tables of several jobs put together."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from fdsv.compiled import WORTH_COMPILING
from fdsv.model import curves, fast_curves
from fdsv.model.curves import Array
from fdsv.prices.panel import Panel, Stock
from fdsv.progress import tracked


def shard_stocks(folders: list[Path], shard: str, symbols: list[str] | None = None) -> Iterator[Stock]:
    """Read these stocks of the panel, or else all in `folders`, one at a time."""
    panel = Panel(folders)
    chosen = panel.symbols if symbols is None else symbols
    return map(panel.stock, tracked(chosen, f"Shard {shard}, stocks done"))


def is_long(stock: Stock) -> bool:
    """Whether compiled loops are worth their start for this stock."""
    return stock.stored.size >= WORTH_COMPILING


def stock_returns(stock: Stock) -> Array:
    """The log returns. Those of a long stock come straight from its stored prices."""
    return fast_curves.log_returns(stock.stored) if is_long(stock) else curves.log_returns(stock.prices)


def gather(shards: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table, whose rows and types do not depend on how the stocks were shared out."""
    parts = list(shards)
    filled = [part for part in parts if len(part)]
    return pd.concat(filled).sort_values("symbol", kind="stable", ignore_index=True) if filled else parts[0]
