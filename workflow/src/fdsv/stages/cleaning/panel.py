"""The job that cleans one shard of the stocks into the panel."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow

from fdsv.prices.arrow_files import saved_steadily
from fdsv.prices.lone_store import LoneStore
from fdsv.prices.panel_writing import write_panel
from fdsv.prices.settings import PriceSettings


def clean(
    cleaning: PriceSettings, shards: int, batches: list[Path], daily: list[Path], folder: Path, shard: str
) -> None:
    """`daily` is a list because Snakemake has no other way to leave an input out."""
    pyarrow.set_cpu_count(1)
    folder.mkdir(parents=True)
    with TemporaryDirectory(dir=folder) as scratch, saved_steadily(folder):
        store = LoneStore(batches, daily[0] if daily else None, cleaning, Path(scratch))
        # Neighbouring symbols lie together on disk, so a shard takes a stretch of them.
        start, stop = (-(-len(store.symbols) * number // shards) for number in (int(shard), int(shard) + 1))
        write_panel(store, store.symbols[start:stop], folder, shards, f"Shard {shard}, stocks cleaned")
