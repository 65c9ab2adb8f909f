"""Going through the stocks that a command was given."""

import json
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import click
import pandas as pd
from tqdm import tqdm

from fdsv.api.load import load
from fdsv.errors import FdsvError, FdsvWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# From a stock's symbol and prices, to its rows for --json and its readable summary.
Work = Callable[[str, pd.DataFrame], tuple[pd.DataFrame, str]]


def for_each_stock(paths: tuple[str, ...], settings: dict[str, Any], as_json: bool, work: Work) -> None:
    """Say what was read, then print each stock's result. One that fails is named, and stops no other."""
    given = {name: value for name, value in settings.items() if value is not None}
    sources = [*paths, *([given.pop("prices")] if "prices" in given else [])]
    if not sources:
        raise click.UsageError("Name a file or folder of prices.")
    # The summary repeats these warnings.
    with warnings.catch_warnings(action="ignore", category=FdsvWarning):
        market = load(sources, **given)
    click.echo(market.summary(), err=as_json or not market)
    tables = []
    for symbol in tqdm(market, "Stocks", delay=5, leave=False, disable=None if as_json else True):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                table, summary = work(symbol, market[symbol])
            except FdsvError as error:
                click.echo(f"{symbol} was left out: {error}", err=True)
                continue
        tables.append(table)
        if not as_json:
            click.echo(f"\n{summary}")
        said = "" if as_json else "".join(summary.split())
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            if "".join(message.split()) not in said:
                click.echo(f"Warning: {symbol}: {message}", err=True)
    if not tables:
        raise FdsvError("No stock is left; the reasons are above.")
    if as_json:
        rows = pd.concat(tables).astype(object)
        click.echo(json.dumps(rows.where(rows.notna(), None).to_dict("records"), indent=1, default=str))


def save_plot(figure: "Figure", folder: Path, symbol: str, kind: str) -> None:
    """Percent-encoding keeps a ticker such as BF/B inside the folder, and apart from BF_B."""
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"{quote(symbol, safe='')}_{kind}.png", dpi=200)
