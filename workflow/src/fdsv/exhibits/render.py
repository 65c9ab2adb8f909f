"""Making an exhibit from a results folder, labelled with its origin."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from fdsv.exhibits.catalog import is_ours
from fdsv.exhibits.exhibit import Exhibit
from fdsv.exhibits.latex import numbers_to_latex, table_to_latex
from fdsv.exhibits.origin import OURS, data_origin
from fdsv.exhibits.results import Results
from fdsv.exhibits.table import Table


def draw(exhibit: Exhibit, folder: Path) -> Any:
    function = getattr(import_module(exhibit.module), exhibit.code.partition(":")[2])
    return function(Results(folder, exhibit.needs))


def origin(exhibit: Exhibit, folder: Path) -> str:
    data = [data_origin(Results(folder).facts("dataset"))] if "dataset.json" in exhibit.needs else []
    return " ".join([*data, *([OURS] if is_ours(exhibit) else [])])


def make_table(exhibit: Exhibit, folder: Path) -> Table:
    table = draw(exhibit, folder)
    return replace(table, note=f"{table.note} {origin(exhibit, folder)}".strip())


def make_latex(exhibit: Exhibit, folder: Path) -> str:
    if exhibit.kind == "numbers":
        return numbers_to_latex(draw(exhibit, folder))
    return table_to_latex(make_table(exhibit, folder), exhibit.name, exhibit.caption)
