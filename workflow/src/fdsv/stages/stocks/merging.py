"""The job that puts every stage's estimates into one table."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from fdsv.tidy import GUARD, write_cells


def merge_estimates(parts: list[Path], estimates: Path) -> None:
    """Cells stay as they were written, since parsing and spelling a million numbers would take seconds."""
    table = pa.concat_tables(map(_cells, parts), promote_options="default")
    # The apostrophe that guards a symbol from spreadsheets is no part of it.
    table = table.take(pc.sort_indices(pc.replace_substring_regex(table["symbol"], f"^{GUARD}(.*)", r"\1")))
    write_cells(table.slice(0, 0).to_pandas(), estimates)
    try:
        with estimates.open("ab") as file:
            csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))
    except pa.ArrowInvalid:
        # A cell needs quotes. pyarrow would put them around all cells, so the slower pandas takes over.
        write_cells(table.to_pandas(), estimates)


def _cells(path: Path) -> pa.Table:
    as_text = csv.ConvertOptions(column_types=dict.fromkeys(pd.read_csv(path, nrows=0), pa.string()))
    return csv.read_csv(
        path, parse_options=csv.ParseOptions(newlines_in_values=True), convert_options=as_text
    )
