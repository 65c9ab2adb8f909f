"""`fdsv fit`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fdsv.cli.options import examples, price_options
from fdsv.errors import FdsvError, FdsvWarning

if TYPE_CHECKING:
    from pandas import DataFrame


def _parse_order(context: click.Context, option: click.Parameter, value: str) -> int | str:
    if value != "auto" and not (value.isdecimal() and int(value) > 0):
        raise click.BadParameter("give a whole number from 1 up, or auto.")
    return value if value == "auto" else int(value)


@click.command(
    short_help="Estimate the model from files of intraday prices.",
    epilog=examples(
        "fdsv fit AAPL.csv",
        "fdsv fit prices/ --daily daily.csv --json > estimates.json",
        "fdsv fit AAPL.csv --procedure split --order auto --plots plots/",
        "fdsv fit short.csv --min-sessions 20 --timezone UTC --stamp end",
    ),
)
@click.option(
    "--procedure",
    "procedures",
    multiple=True,
    metavar="NAME",
    help="A, B, C or split; repeat it for several.  [default: all four]",
)
@click.option(
    "--order",
    default="1",
    callback=_parse_order,
    metavar="P",
    show_default=True,
    help="The order of the autoregression, or auto.",
)
@click.option(
    "--alpha-steps",
    default=1,
    type=click.IntRange(min=1),
    show_default=True,
    help="α in intervals, for B and C.",
)
@click.option("--bias-correct", is_flag=True, help="Apply the article's correction to A, B and C (order 1).")
@price_options
def fit(
    paths: tuple[str, ...],
    procedures: tuple[str, ...],
    order: Any,
    alpha_steps: int,
    bias_correct: bool,
    as_json: bool,
    plots: Path | None,
    **settings: Any,
) -> None:
    """Estimate the model for each stock in PATHS: files, folders or globs of intraday prices."""
    import pandas as pd

    from fdsv.api.fit import check_arguments
    from fdsv.api.fit import fit as fit_stock
    from fdsv.cli.stocks import for_each_stock, save_plot

    chosen = dict.fromkeys(procedures or ("A", "B", "C", *(() if bias_correct else ("split",))))
    for procedure in chosen:
        check_arguments(procedure, order, alpha_steps, bias_correct)

    def work(symbol: str, prices: "DataFrame") -> tuple["DataFrame", str]:
        fits, refusals = [], {}
        for procedure in chosen:
            try:
                fits.append(fit_stock(prices, procedure, order, alpha_steps, bias_correct))
            except FdsvError as error:
                refusals[procedure] = error
        if not fits:
            raise next(iter(refusals.values()))
        for procedure, refusal in refusals.items():
            warnings.warn(f"no estimate by procedure {procedure}. {refusal}", FdsvWarning, stacklevel=1)
        if plots:
            for result in fits:
                save_plot(result.plot(), plots, symbol, result.procedure)
        return pd.concat(result.to_frame() for result in fits), "\n\n".join(
            result.summary() for result in fits
        )

    for_each_stock(paths, settings, as_json, work)
