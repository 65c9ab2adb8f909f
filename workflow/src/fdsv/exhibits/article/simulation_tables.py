"""The article's four tables of simulations."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from fdsv.exhibits.article.labels import (
    STATISTICS,
    alpha_label,
    parameter_header,
    shape_label,
    skipped_alphas,
)
from fdsv.exhibits.results import Results
from fdsv.exhibits.table import Block, Table
from fdsv.exhibits.text import number, percent
from fdsv.model.procedures import PROCEDURES, parameter_names


def errors(results: Results) -> Table:
    table = results.table("simulation").query("not bias_corrected")
    procedures = [name for name in table["procedure"].dropna().unique() if name != "oracle"]
    return _by_shape(table, results.facts("simulation"), procedures)


def corrected(results: Results) -> Table:
    table, grid = results.table("simulation").query("bias_corrected"), results.facts("simulation")
    if not len(table):
        return Table([""], [Block([[f"The bias correction exists for order 1 only, not {grid['order']}."]])])
    return _by_shape(table, grid, PROCEDURES)


def errors_of_G(results: Results) -> Table:
    grid = results.facts("simulation")
    values = results.table("simulation").query("statistic == 'fre'").set_index(["shape", "n_days"])["value"]
    rows = [
        [shape_label(shape), *(percent(values[shape, n]) for n in grid["n_days"])] for shape in grid["shapes"]
    ]
    return Table(["", *(f"N = {n}" for n in grid["n_days"])], [Block(rows)], note=describe_grid(grid))


def by_alpha(results: Results) -> Table:
    grid, table = results.facts("simulation"), results.table("simulation").query("not bias_corrected")
    table = table[table["shape"] == grid["featured_shape"]]
    alphas = [alpha for alpha in grid["sensitivity_alpha_steps"] if alpha <= grid["intervals"]]
    blocks = [
        block
        for alpha in alphas
        for block in _error_blocks(table[table["alpha_steps"] == alpha], grid, "BC", alpha_label(alpha))
    ]
    skipped = skipped_alphas(grid["sensitivity_alpha_steps"], alphas)
    note = f"{shape_label(grid['featured_shape'])}. {describe_grid(grid)}{skipped}"
    return Table(blocks=blocks, note=note, **parameter_header(["", ""], grid["order"], "BC"))


def describe_grid(grid: dict[str, Any]) -> str:
    return (
        f"{grid['replications']} replications with φ = {describe_phi(grid['phi'])}, "
        f"σ²_ε = {grid['sigma2']:g} and {grid['intervals']} intervals a day."
    )


def describe_phi(phi: Sequence[float]) -> str:
    listed = ", ".join(f"{value:g}".replace("-", "−") for value in phi)
    return listed if len(phi) == 1 else f"({listed})"


def _by_shape(table: pd.DataFrame, grid: dict[str, Any], procedures: Sequence[str]) -> Table:
    table = table[table["alpha_steps"] == grid["alpha_steps"]]
    blocks = [
        block
        for shape in grid["shapes"]
        for block in _error_blocks(table[table["shape"] == shape], grid, procedures, shape_label(shape))
    ]
    note = f"{alpha_label(grid['alpha_steps'])}. {describe_grid(grid)}"
    return Table(blocks=blocks, note=note, **parameter_header(["", ""], grid["order"], procedures))


def _error_blocks(
    table: pd.DataFrame, grid: dict[str, Any], procedures: Sequence[str], title: str
) -> list[Block]:
    values = table.set_index(["statistic", "n_days", "parameter", "procedure"])["value"]
    cells = [
        (parameter, procedure) for parameter in parameter_names(grid["order"]) for procedure in procedures
    ]

    def rows(statistic: str) -> list[list[str]]:
        return [
            [
                "" if row else STATISTICS[statistic],
                f"N = {n}",
                *(number(values[statistic, n, *cell]) for cell in cells),
            ]
            for row, n in enumerate(grid["n_days"])
        ]

    return [Block(rows("bias"), title), Block(rows("rmse"))]
