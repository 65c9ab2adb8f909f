"""What the commands share: the price settings as flags, and the layout of examples."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, get_origin

import click

from fdsv.prices.settings import PriceSettings

Command = Callable[..., None]


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in lines)


def price_options(command: Command) -> Command:
    """PATHS, --json, --plots, and a flag for each price setting. The settings validate the values."""
    for name, field in reversed(PriceSettings.model_fields.items()):
        pairs = get_origin(field.annotation) is dict
        default = "" if field.default in (None, {}) else f"  [default: {field.default}]"
        command = click.option(
            f"--{name.replace('_', '-')}",
            metavar="ROLE=NAME" if pairs else "VALUE",
            multiple=pairs,
            callback=_parse_pairs if pairs else None,
            help=f"{field.description}{default}",
        )(command)
    folder = click.Path(file_okay=False, path_type=Path)
    command = click.option("--plots", type=folder, help="Save each stock's plots in this folder.")(command)
    command = click.option("--json", "as_json", is_flag=True, help="Print JSON; the rest goes to stderr.")(
        command
    )
    return click.argument("paths", nargs=-1)(command)


def _parse_pairs(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> Any:
    if not all("=" in value for value in values):
        raise click.BadParameter("write it as ROLE=NAME, such as close=Schluss, once for each column.")
    return dict(value.split("=", 1) for value in values) or None
