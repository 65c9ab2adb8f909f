"""The simulated evidence for the errata."""

import pandas as pd

from fdsv.exhibits.article.labels import alpha_label, parameter_header, shape_label
from fdsv.exhibits.article.simulation_tables import describe_grid
from fdsv.exhibits.results import Results
from fdsv.exhibits.table import Block, Table
from fdsv.exhibits.text import number, parameter_label, percent
from fdsv.model.procedures import PROCEDURES, parameter_names

_SYMBOLS = {"nu": "ν", "tau": "τ", "pi": "π", "rho": "ρ"}


def variances(results: Results) -> Table:
    table = results.table("errata")
    rows = [
        [
            _SYMBOLS[row.quantity],
            f"{parameter_label(row.parameter)}, Proc. {row.procedure}",
            *(number(value, 4) for value in (row.article, row.corrected, row.simulated, row.mc_error)),
        ]
        for row in table.itertuples()
    ]
    setup = table.iloc[0]
    note = (
        "N times the variance of the estimate, at the article's parameters. Simulated with a flat shape, "
        f"N = {setup['n_days']}, {setup['intervals']} intervals a day, α = {setup['alpha']:g} "
        f"and {setup['replications']} replications."
    )
    return Table(
        ["", "Of", "Article", "Corrected", "Simulated", "MC error"], [Block(rows)], labels=2, note=note
    )


def coverage(results: Results) -> Table:
    grid = results.facts("simulation")
    values = coverage_rates(results)
    cells = [
        (parameter, procedure) for parameter in parameter_names(grid["order"]) for procedure in PROCEDURES
    ]
    rows = [[f"N = {n}", *(percent(values[n, *cell]) for cell in cells)] for n in grid["n_days"]]
    note = (
        f"Intervals from the corrected limits. {shape_label(grid['featured_shape'])}, "
        f"{alpha_label(grid['alpha_steps'])}. {describe_grid(grid)}"
    )
    return Table(blocks=[Block(rows)], note=note, **parameter_header([""], grid["order"], PROCEDURES))


def coverage_rates(results: Results) -> pd.Series:
    grid, table = results.facts("simulation"), results.table("simulation")
    table = table[(table["shape"] == grid["featured_shape"]) & (table["alpha_steps"] == grid["alpha_steps"])]
    rates = table.query("statistic == 'coverage' and not bias_corrected")
    return rates.set_index(["n_days", "parameter", "procedure"])["value"]
