"""What became of the files and stocks of one run."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from fdsv.config.root import Config
from fdsv.errors import FdsvError
from fdsv.paths import short_names

_REASONS_SHOWN = 5


def gather(shards: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table, whose rows and types do not depend on how the stocks were shared out."""
    parts = list(shards)
    filled = [part for part in parts if len(part)]
    return pd.concat(filled).sort_values("symbol", kind="stable", ignore_index=True) if filled else parts[0]


def with_short_names(files: pd.DataFrame) -> pd.DataFrame:
    return files.assign(file=short_names(files["file"].tolist()))


def with_unreadable_files(stocks: pd.DataFrame, files: pd.DataFrame) -> pd.DataFrame:
    """A file that could not be read gets a row under its own name, since its stocks are unknown."""
    failed = files[files["error"] != ""]
    rows = {"symbol": failed["file"], "kept": False, "reason": "unreadable file: " + failed["error"]}
    return pd.concat([stocks, pd.DataFrame(rows)], ignore_index=True) if len(failed) else stocks


def require_stocks(report: pd.DataFrame) -> None:
    if not len(report):
        raise FdsvError("No stock is left to fit: the files hold no prices. Check the setting `prices`.")
    if not report["kept"].any():
        lines = [f"  {row.symbol}: {row.reason}" for row in report.head(_REASONS_SHOWN).itertuples()]
        if len(report) > _REASONS_SHOWN:
            lines.append(f"  and {len(report) - _REASONS_SHOWN} more; `fdsv.load(prices).report` lists all.")
        raise FdsvError("\n".join(["No stock is left to fit.", *lines]))


def describe_dataset(
    stocks: pd.DataFrame, files: pd.DataFrame, warnings: pd.DataFrame, settings: Config
) -> dict[str, Any]:
    days = stocks.loc[stocks["kept"], "n_days"]
    failed = files[files["error"] != ""]
    warned = [*files.loc[files["warning"] != "", ["file", "warning"]].to_numpy(), *warnings.to_numpy()]
    return {
        "synthetic": settings.prices is None,
        "article_data": settings.reproduction.article_data,
        "has_daily": settings.prices is None or settings.daily is not None,
        "files": len(files),
        "unreadable": dict(zip(failed["file"], failed["error"], strict=True)),
        "warnings": [f"{name}: {warning}" for name, warning in warned],
        "stocks": len(stocks),
        "kept": len(days),
        "fewest_days": int(days.min()),
        "most_days": int(days.max()),
        "zero_q_left_out": int(stocks["zero_q_left_out"].sum()),
        **settings.model_dump(include={"calendar", "interval_minutes", "max_missing", "min_sessions"}),
        **settings.estimation.model_dump(),
    }
