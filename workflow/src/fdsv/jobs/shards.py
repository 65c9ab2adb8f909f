"""The stocks of one shard."""

from collections.abc import Iterator
from pathlib import Path

from fdsv.config.root import Config
from fdsv.jobs.progress import tracked
from fdsv.prices.cleaning import Stock
from fdsv.prices.store import Store, open_store


def open_prices(settings: Config, batches: list[Path], daily: list[Path]) -> Store:
    """`daily` is a list because Snakemake has no other way to leave an input out."""
    return open_store(batches, daily[0] if daily else None, settings)


def shard_stocks(store: Store, symbols: list[str], shard: str, shards: int) -> Iterator[Stock]:
    """Clean this shard's share of `symbols`, one at a time."""
    return map(store.clean, tracked(symbols[int(shard) :: shards], f"Shard {shard}, stocks done"))
