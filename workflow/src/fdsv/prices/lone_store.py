"""A store that also has lone files, and reads each as its stock is cleaned. See `lone_files`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from fdsv.errors import FdsvError
from fdsv.prices.batch import read_files, write_batch
from fdsv.prices.cleaning import Stock
from fdsv.prices.clocks.files import FILE_COLUMNS, FileClocks
from fdsv.prices.listings import Identity
from fdsv.prices.lone_files import read_lone_files
from fdsv.prices.reading import polars_decoding
from fdsv.prices.reading.prefetching import prefetched
from fdsv.prices.rows import Block, Rows, join
from fdsv.prices.runs import Runs
from fdsv.prices.settings import PriceSettings
from fdsv.prices.spill import spilled_symbols
from fdsv.prices.store import Store, open_store
from fdsv.prices.symbols import case_twins
from fdsv.prices.units import Ints


class LoneStore:
    """It gives the stocks that a `Store` of the same files would. `scratch` is a folder that it may fill."""

    def __init__(
        self, batches: Sequence[Path], daily: Path | None, settings: PriceSettings, scratch: Path
    ) -> None:
        self._settings, self.has_daily = settings, daily is not None
        self._files: dict[str, list[Path]] = defaultdict(list)
        for file, symbol in sorted(pair for batch in batches for pair in read_lone_files(batch).items()):
            self._files[symbol].append(Path(file))
        regrouped = {symbol for batch in batches if self._files for symbol in spilled_symbols(batch)}
        twins = case_twins([*{*regrouped, *self._files}])
        # A stock's files are judged together, and a daily file may join several tickers into one stock.
        tied = [symbol for symbol in self._files if daily or symbol in regrouped or symbol in twins]
        write_batch([file for symbol in tied for file in self._files.pop(symbol)], settings, scratch)
        self._regrouped = open_store([*batches, scratch], daily, settings)
        self._file_rows = self._regrouped.file_rows()
        self.symbols = sorted([*self._regrouped.symbols, *self._files])

    @property
    def files(self) -> pd.DataFrame:
        """The regrouped files, and the lone ones that have been read."""
        return pd.DataFrame(sorted(self._file_rows), columns=FILE_COLUMNS)

    def stocks(self, symbols: Sequence[str]) -> Iterator[tuple[Stock, Identity] | None]:
        """None stands for a symbol whose files all turn out to be unusable."""
        files = [file for symbol in symbols for file in self._files.get(symbol, ())]
        contents, use_polars = prefetched(files), len(files) >= polars_decoding.FEWEST_FILES
        regrouped = self._regrouped.stocks(symbol for symbol in symbols if symbol not in self._files)
        for symbol in symbols:
            if symbol in self._files:
                store = self._store_of(symbol, islice(contents, len(self._files[symbol])), use_polars)
                self._file_rows += store.file_rows()
                yield (store.clean(symbol), store.identities[symbol]) if store.symbols else None
            else:
                yield next(regrouped)

    def _store_of(
        self, symbol: str, contents: Iterable[tuple[Path, pa.Buffer | None]], use_polars: bool
    ) -> Store:
        blocks: list[tuple[int, Rows]] = []

        def hold(source: int, block: Block) -> Ints:
            if block.symbols != [symbol]:
                raise FdsvError("It changed during the run. Run the workflow again.")
            blocks.append((source, block))
            return np.zeros(1, np.int64)

        records = read_files(contents, hold, self._settings, use_polars)
        # Regrouped rows come in this order too: by each file's first time.
        firsts = {source: block.time[0] for source, block in reversed(blocks)}
        blocks.sort(key=lambda held: firsts[held[0]])

        def read(_: str) -> Runs:
            sources, parts = zip(*blocks, strict=True)
            return Runs(join(parts), np.array(sources), np.array([len(part) for part in parts]))

        names, batch_of = [np.array([symbol], object)], np.zeros(len(records), np.int64)
        clocks = FileClocks(records, batch_of, names, read, self._settings)
        return Store(clocks, {name: Identity.unlisted(name) for name in clocks.readable_symbols()}, None)
