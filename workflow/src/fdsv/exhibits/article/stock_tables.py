"""The article's three tables of stocks."""

from collections.abc import Sequence

import pandas as pd

from fdsv.exhibits.article.labels import (
    STATISTICS,
    alpha_label,
    parameter_header,
    procedure_label,
    skipped_alphas,
)
from fdsv.exhibits.results import Results
from fdsv.exhibits.table import Block, Table
from fdsv.exhibits.text import number, parameter_label
from fdsv.model.procedures import PROCEDURES, parameter_names


def featured(results: Results) -> Table:
    stock, dataset = results.facts("featured"), results.facts("dataset")
    estimates = results.table("featured_estimates").query("not bias_corrected")
    values = estimates.set_index(["parameter", "procedure"])["estimate"]
    rows = [
        [
            parameter_label(parameter, dataset["order"]),
            *(number(values[parameter, name]) for name in PROCEDURES),
        ]
        for parameter in parameter_names(dataset["order"])
    ]
    note = (
        f"{stock['symbol']}, {stock['n_days']} days from {stock['first']} to {stock['last']}; "
        f"{alpha_label(dataset['alpha_steps'])}."
    )
    return Table(["", *map(procedure_label, PROCEDURES)], [Block(rows)], note=note)


def summary(results: Results) -> Table:
    dataset = results.facts("dataset")
    alpha, order, table = dataset["alpha_steps"], dataset["order"], results.table("stock_summary")
    moments, quantiles = ("mean", "sd", "skewness", "kurtosis"), ("min", "q25", "median", "q75", "max")
    return Table(
        blocks=[Block(_rows(table, alpha, order, statistics)) for statistics in (moments, quantiles)],
        note=f"{alpha_label(alpha)}. A normal law has kurtosis 3.",
        **parameter_header([""], order, PROCEDURES),
    )


def by_alpha(results: Results) -> Table:
    dataset, table = results.facts("dataset"), results.table("stock_summary")
    wanted = sorted(set(dataset["sensitivity_alpha_steps"]))
    alphas = [alpha for alpha in wanted if alpha in table["alpha_steps"].to_numpy()]
    statistics = ("mean", "sd", "q25", "median", "q75")
    return Table(
        blocks=[
            Block(_rows(table, alpha, dataset["order"], statistics), alpha_label(alpha)) for alpha in alphas
        ],
        note=f"Procedure A does not depend on α.{skipped_alphas(wanted, alphas)}",
        **parameter_header([""], dataset["order"], PROCEDURES),
    )


def _rows(table: pd.DataFrame, alpha: int, order: int, statistics: Sequence[str]) -> list[list[str]]:
    values = table[table["alpha_steps"] == alpha].set_index(["statistic", "parameter", "procedure"])["value"]
    cells = [(parameter, procedure) for parameter in parameter_names(order) for procedure in PROCEDURES]
    return [[STATISTICS[name], *(number(values[name, *cell]) for cell in cells)] for name in statistics]
