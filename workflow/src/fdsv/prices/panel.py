"""The panel: each kept stock's clean prices, and what cleaning found, stored once as Arrow files.

This module reads a panel. It imports nothing that reads, times or cleans prices, so an edit there reruns a
later stage only through the panel itself. docs/cleaning.md describes the files.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from fdsv.errors import FdsvError
from fdsv.prices.arrow_files import open_batches
from fdsv.prices.symbols import MissingStock, candidates, resolve

FORMAT = 1
MANIFEST = "panel.json"
_TABLES = ("prices", "stocks", "report", "flags", "warnings", "notes", "tickers", "files")
FILES = (MANIFEST, *(f"{name}.arrow" for name in _TABLES))
# The columns that may hold a stock's prices as traded, smallest first: each one's type and scale.
TRADED_COLUMNS = {"cents": (np.uint16, 100), "ten_thousandths": (np.int32, 10_000)}
STALE_FLAG = "stale prices"
_SUGGESTIONS = 10
# A note names its stocks if they are at most this many.
_NAMED = 3


@dataclass(frozen=True)
class Stock:
    """One stock's clean prices: a row for each full session, and a column for each time of `clock`."""

    symbol: str
    sessions: NDArray[np.datetime64]
    # The adjusted prices, or else the traded ones as whole numbers, in one of `TRADED_COLUMNS`.
    stored: NDArray[Any]
    clock: list[str]
    # A session's prices times its factor are the prices as they were traded.
    factor: NDArray[np.float64]
    flags: list[tuple[np.datetime64, str]] = field(default_factory=list)
    # The length of each session that rule 4 dropped, as a share of a full one, by ISO date.
    short_sessions: dict[str, float] = field(default_factory=dict)
    # This holds at least `calendar` and `interval_minutes`.
    metadata: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def prices(self) -> NDArray[np.float64]:
        """Prices are adjusted. A session without any is a row of NaN."""
        scale = next((scale for kind, scale in TRADED_COLUMNS.values() if self.stored.dtype == kind), None)
        if scale is None:
            return self.stored
        prices = self.stored / scale
        prices[self.stored[:, 0] == 0] = np.nan
        if (self.factor != 1).any():
            prices /= self.factor[:, None]
        return prices

    def frame(self) -> pd.DataFrame:
        """The prices as a table. Its attrs are plain JSON, so that pandas can compare and save them."""
        index = pd.DatetimeIndex(self.sessions, name="date")
        table = pd.DataFrame(self.prices, index, pd.Index(self.clock, name="time"), copy=False)
        changes = np.flatnonzero(np.diff(self.factor, prepend=1))
        flags: dict[str, str] = {}
        # An illiquid stock has thousands of stale days, and pandas copies attrs at every step.
        for date, text in self.flags:
            if not text.startswith(STALE_FLAG):
                flags[str(date)] = f"{flags[str(date)]}; {text}" if str(date) in flags else text
        by_date = {
            "price_factors": {str(self.sessions[day]): float(self.factor[day]) for day in changes},
            "short_sessions": self.short_sessions,
            "flags": flags,
        }
        table.attrs = {"symbol": self.symbol, **self.metadata}
        table.attrs |= {name: values for name, values in by_date.items() if values}
        return table


class Panel:
    """Some or all shards of a panel, read as one. No table depends on how the stocks were sharded."""

    def __init__(self, folders: Iterable[Path]) -> None:
        self.folders = [Path(folder).absolute() for folder in folders]
        self._versions = [_version(folder) for folder in self.folders]
        self.has_daily = True in [_manifest(folder)["has_daily"] for folder in self.folders]
        self._stocks = self._tables("stocks")
        self._places = {
            symbol: (shard, row)
            for shard, stocks in enumerate(self._stocks)
            for row, symbol in enumerate(stocks["symbol"].to_pylist())
        }
        self.symbols = sorted(self._places)
        # Opening a shard reads the index of all its stocks, so the latest one stays open.
        self._open_prices = lru_cache(1)(open_batches)

    @cached_property
    def report(self) -> pd.DataFrame:
        """A row for each stock, kept or not."""
        return self._gather("report")

    @cached_property
    def flags(self) -> pd.DataFrame:
        return self._gather("flags").astype({"date": "datetime64[s]"})

    @cached_property
    def warnings(self) -> pd.DataFrame:
        return self._gather("warnings")

    @cached_property
    def notes(self) -> list[str]:
        """What was decided for kept stocks, such as a shorter grid: each note once, the commonest first."""
        notes, warned = self._gather("notes"), " ".join(set(self.files["warning"]))
        groups = sorted(notes.groupby("note")["symbol"], key=lambda group: -len(group[1]))
        return [
            f"{', '.join(symbols) if len(symbols) <= _NAMED else f'{len(symbols):,} stocks'}: {note}"
            for note, symbols in groups
            if str(note) not in warned
        ]

    @cached_property
    def files(self) -> pd.DataFrame:
        """A row for each source. Every shard lists those that were regrouped, and its own lone files."""
        files = self._joined("files").to_pandas()
        if len(self.folders) == 1:
            return files
        return files.drop_duplicates().sort_values("file", kind="stable", ignore_index=True)

    def stock(self, symbol: str) -> Stock:
        shard, row = self._places[symbol]
        (entry,) = self._stocks[shard].slice(row, 1).to_pylist()
        batch = self._open_prices(self.path(shard, "prices.arrow")).get_batch(row)
        factor, details = batch["factor"].to_numpy().copy(), json.loads(entry["details"])
        return Stock(
            symbol,
            batch["date"].view(pa.int32()).to_numpy().astype("datetime64[D]"),
            _stored_prices(batch),
            details["clock"],
            factor,
            self._flags_of(shard, entry["first_flag"], entry["n_flags"]),
            details["short_sessions"],
            details["metadata"],
        )

    def resolve(self, name: object) -> str | None:
        """The symbol of the stock, kept or not, that a name finds. See `fdsv.prices.symbols`."""
        return resolve(name, self._reasons, self._tickers)

    def find(self, name: object) -> str:
        """The symbol of the kept stock that a name finds, or else an error that says why there is none."""
        found = candidates(name, self._reasons, self._tickers)
        if len(found) > 1:
            raise MissingStock(f"{name} could be {' or '.join(found)}. Spell it as one of them.")
        if not found:
            names = {known.upper(): known for known in [*self._reasons, *self._tickers]}
            close = [names[match] for match in get_close_matches(str(name).upper(), names, n=3)]
            choices = ", ".join(close or self.symbols[:_SUGGESTIONS])
            raise MissingStock(
                f"There is no stock {name!r}. " + (f"Try {choices}." if choices else "None was kept.")
            )
        if reason := self._reasons[found[0]]:
            raise MissingStock(f"{name} was dropped. {reason}")
        return found[0]

    def path(self, shard: int, name: str) -> Path:
        """One of a shard's files. After another run, its rows may be those of other stocks."""
        folder = self.folders[shard]
        if _version(folder) != self._versions[shard]:
            raise FdsvError(
                f"The panel in {folder} was rewritten or removed after it was opened. Load it again."
            )
        return folder / name

    @cached_property
    def _reasons(self) -> dict[str, str]:
        return dict(zip(self.report["symbol"], self.report["reason"], strict=True))

    @cached_property
    def _tickers(self) -> dict[str, str]:
        """A ticker that was reused names its latest stock."""
        held = self._gather("tickers").sort_values("last_date", kind="stable")
        return dict(zip(held["ticker"], held["symbol"], strict=True))

    @cached_property
    def _flag_tables(self) -> list[pa.Table]:
        return self._tables("flags")

    def _flags_of(self, shard: int, first: int, count: int) -> list[tuple[np.datetime64, str]]:
        if not count:
            return []
        flags = self._flag_tables[shard].slice(first, count)
        return list(zip(flags["date"].to_numpy(), flags["flag"].to_pylist(), strict=True))

    def _tables(self, name: str) -> list[pa.Table]:
        return [_read(self.path(shard, f"{name}.arrow")) for shard in range(len(self.folders))]

    def _joined(self, name: str) -> pa.Table:
        tables = self._tables(name)
        return pa.concat_tables([table for table in tables if len(table)] or tables[:1])

    def _gather(self, name: str) -> pd.DataFrame:
        return self._joined(name).sort_by("symbol").to_pandas(date_as_object=False)


def describe_grids(report: pd.DataFrame) -> dict[str, int]:
    """How many stocks of a cleaning report have each calendar and grid: the kept ones, if there are any."""
    stocks = report[report["kept"]] if report["kept"].any() else report
    counts = stocks.groupby(["calendar", "grid"]).size().sort_values(ascending=False, kind="stable")
    names = {"data": "of the days in the data"}
    return {
        ", ".join(filter(None, (names.get(name, name), grid))): int(n) for (name, grid), n in counts.items()
    }


def open_whole(folder: Path) -> Panel:
    """All the shards in a run's folder. Those that an earlier run with more shards left are passed over."""
    manifest = _manifest(folder / "0")
    panel = Panel(folder / str(shard) for shard in range(manifest["shards"]))
    stocks = manifest["stocks"] - sum(_manifest(shard).get("unreadable", 0) for shard in panel.folders)
    if not len(panel.report) == panel.report["symbol"].nunique() == stocks:
        raise FdsvError(f"The shards in {folder} come from different runs. Run the workflow again.")
    return panel


def _version(folder: Path) -> int | None:
    try:
        return (folder / MANIFEST).stat().st_mtime_ns
    except OSError:
        return None


def _manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text())
    except (OSError, ValueError):
        raise FdsvError(f"{folder} holds no finished panel. Run the workflow again to write it.") from None
    if manifest.get("format") != FORMAT:
        raise FdsvError(f"Another version of fdsv wrote the panel in {folder}. Run the workflow again.")
    return manifest


def _read(path: Path) -> pa.Table:
    try:
        with pa.OSFile(str(path)) as file:
            return pa.ipc.open_file(file).read_all()
    except (OSError, pa.ArrowInvalid) as error:
        raise FdsvError(f"The panel's file {path} is missing or damaged. Run the workflow again.") from error


def _stored_prices(batch: pa.RecordBatch) -> NDArray[Any]:
    name = next((name for name in TRADED_COLUMNS if not batch[name].null_count), None)
    if name is None:
        return np.array(batch["adjusted"].values.to_numpy()).reshape(len(batch), -1)
    traded, (kind, _) = batch[name].values, TRADED_COLUMNS[name]
    # The writer leaves zeros under the nulls of a session without prices.
    return np.frombuffer(traded.buffers()[1], kind, len(traded)).reshape(len(batch), -1)
