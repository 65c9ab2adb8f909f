"""`fdsv forecast`."""

import click


@click.command()
def forecast() -> None:
    """Forecast the next session."""
    raise click.UsageError("This command is not available yet.")
