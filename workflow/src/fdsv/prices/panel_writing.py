"""Cleaning stocks into one shard of the panel."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fdsv.compiled import compiled
from fdsv.prices.cleaning import NO_DAILY_FILE, Stock
from fdsv.prices.lone_store import LoneStore
from fdsv.prices.panel import FORMAT, MANIFEST, TRADED_COLUMNS
from fdsv.prices.store import Store
from fdsv.prices.symbols import case_twins
from fdsv.prices.units import DAY, Floats
from fdsv.progress import tracked

_PRICES = pa.schema(
    {
        "symbol": pa.string(),
        "date": pa.date32(),
        "factor": pa.float64(),
        **{name: pa.list_(pa.from_numpy_dtype(kind)) for name, (kind, _) in TRADED_COLUMNS.items()},
        "adjusted": pa.list_(pa.float64()),
    }
)
_TABLES = {
    "stocks": {
        "symbol": pa.string(),
        "details": pa.string(),
        "first_flag": pa.int64(),
        "n_flags": pa.int64(),
    },
    "flags": {"symbol": pa.string(), "date": pa.date32(), "flag": pa.string()},
    "warnings": {"symbol": pa.string(), "warning": pa.string()},
    "notes": {"symbol": pa.string(), "note": pa.string()},
    "tickers": {"symbol": pa.string(), "ticker": pa.string(), "last_date": pa.date32()},
}


def write_panel(
    store: Store | LoneStore, symbols: Sequence[str], folder: Path, shards: int = 1, label: str = ""
) -> None:
    """Clean these stocks of a store, one at a time, and write them as one of a panel's `shards`.

    Given a `label`, it reports its progress.
    """
    counted = tracked(symbols, label) if label else symbols
    folder.mkdir(parents=True, exist_ok=True)
    twins, reports, unreadable = case_twins(store.symbols), [], 0
    rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    with pa.OSFile(str(folder / "prices.arrow"), "wb") as file, pa.ipc.new_file(file, _PRICES) as prices:
        for _, cleaned in zip(counted, store.stocks(symbols), strict=True):
            if cleaned is None:
                unreadable += 1
                continue
            stock, identity = cleaned
            symbol = stock.symbol
            stock.ticker, stock.reason = identity.ticker, identity.excluded or stock.reason
            if identity.excluded:
                stock.counts.zero_q_left_out = 0
            if symbol in twins:
                stock.warnings.append(
                    f"Its symbol differs only in case from {' and '.join(twins[symbol])}, which is taken for "
                    "another stock. If they are one, spell them alike."
                )
            if stock.kept:
                prices.write_batch(_price_batch(stock))
                details = {name: getattr(stock, name) for name in ("clock", "short_sessions", "metadata")}
                rows["stocks"].append((symbol, json.dumps(details), len(rows["flags"]), len(stock.flags)))
                rows["notes"] += [(symbol, text) for text in stock.notes if NO_DAILY_FILE not in text]
            reports.append(stock.report)
            rows["flags"] += [(symbol, date.item(), text) for date, text in stock.flags]
            rows["warnings"] += [(symbol, text) for text in stock.warnings]
            rows["tickers"] += [(symbol, name, last // DAY) for name, last in identity.names.items()]
    for name, fields in _TABLES.items():
        columns = list(zip(*rows[name], strict=True)) or [()] * len(fields)
        _write(pa.table(columns, pa.schema(fields)), folder / f"{name}.arrow")
    no_report = pa.schema({"symbol": pa.string(), "kept": pa.bool_(), "reason": pa.string()}).empty_table()
    _write(pa.Table.from_pylist(reports) if reports else no_report, folder / "report.arrow")
    _write(pa.Table.from_pandas(store.files, preserve_index=False), folder / "files.arrow")
    # The manifest comes last, so that a shard that was cut short has none.
    manifest = {
        "format": FORMAT,
        "shards": shards,
        "stocks": len(store.symbols),
        "unreadable": unreadable,
        "has_daily": store.has_daily,
    }
    (folder / MANIFEST).write_text(json.dumps(manifest))


def _price_batch(stock: Stock) -> pa.RecordBatch:
    days, width = stock.grid.shape
    name, values = _smallest_column(stock)
    columns = {
        "symbol": pa.repeat(pa.scalar(stock.symbol, pa.string()), days),
        "date": pa.array(stock.sessions.astype(np.int32)).view(pa.date32()),
        "factor": pa.array(stock.factor),
        name: pa.ListArray.from_arrays(np.arange(0, (days + 1) * width, width, dtype=np.int32), values),
    }
    filled = [columns[own.name] if own.name in columns else pa.nulls(days, own.type) for own in _PRICES]
    return pa.record_batch(filled, schema=_PRICES)


def _smallest_column(stock: Stock) -> tuple[str, pa.Array]:
    """Prices are stored as traded, in fewer bytes, wherever that gives back every bit."""
    if not stock.came_adjusted:
        unobserved = np.isnan(stock.grid[:, 0])
        traded = (np.where(unobserved[:, None], 0, stock.grid) if unobserved.any() else stock.grid).ravel()
        missing = np.repeat(unobserved, stock.grid.shape[1]) if unobserved.any() else None
        for name, (kind, scale) in TRADED_COLUMNS.items():
            whole = np.empty(len(traded), kind)
            if _round_exactly(traded, float(scale), whole):
                return name, pa.array(whole, mask=missing)
    return "adjusted", pa.array(stock.prices.ravel())


@compiled
def _round_exactly(prices: Floats, scale: float, whole: NDArray[Any]) -> bool:
    """Put the prices into `whole`, in units of 1 / `scale`, and say whether a division gives all back."""
    exact = True
    for row in range(len(prices)):
        scaled = np.rint(prices[row] * scale)
        whole[row] = np.int32(scaled if abs(scaled) < 2**31 else 0.0)
        exact &= np.int32(whole[row]) / scale == prices[row]
    return exact


def _write(table: pa.Table, path: Path) -> None:
    options = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
    with pa.OSFile(str(path), "wb") as file, pa.ipc.new_file(file, table.schema, options=options) as writer:
        writer.write_table(table)
