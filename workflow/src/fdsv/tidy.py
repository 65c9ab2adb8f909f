"""Tidy tables as CSV files, in which users' text stays text."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

# A spreadsheet would run a cell that starts like a formula, so it gets an apostrophe, which reading removes.
GUARD = "'"
_NEEDS_GUARD = rf"^([=+\-@\t\r{GUARD}])"
_TEXT_COLUMNS = (
    "symbol",
    "ticker",
    "file",
    "reason",
    "error",
    "notes",
    "warning",
    "shape",
    "scenario",
    "procedure",
)


def write_table(table: pd.DataFrame, path: Path) -> None:
    guarded = {
        name: table[name].str.replace(_NEEDS_GUARD, rf"{GUARD}\1", regex=True) for name in _text(table)
    }
    # pandas' own `float_format` gives the same text in three times as long.
    numbers = {
        name: [f"{value:.10g}" if value == value else "" for value in column.tolist()]
        for name, column in table.items()
        if column.dtype == float and isinstance(name, str)
    }
    write_cells(table.assign(**guarded, **numbers), path)


def write_cells(cells: pd.DataFrame, path: Path) -> None:
    """Write a table whose text has its guards already."""
    cells.to_csv(path, index=False, float_format="%.10g", lineterminator="\n")


def read_table(path: Path) -> pd.DataFrame:
    """Only an empty cell is missing, so that `NA` and `007` are symbols like any other."""
    types = dict.fromkeys(_TEXT_COLUMNS, "str")
    table = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""], low_memory=False)
    return table.assign(**{name: table[name].str.removeprefix(GUARD) for name in _text(table)})


def _text(table: pd.DataFrame) -> list[str]:
    return [name for name in table if pd.api.types.infer_dtype(table[name]) == "string"]


def write_metadata(metadata: Mapping[str, Any], path: Path) -> None:
    """The few single values that go with a stage's tables, as JSON."""
    path.write_text(json.dumps(metadata, indent=2) + "\n")


def read_metadata(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text())
