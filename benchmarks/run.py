"""Measure each figure beside its baseline: ./run python benchmarks/run.py [NAME...]"""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import click

USUAL = ("stocks", "grid", "reading", "forecasting")


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*USUAL, "full_size"]))
def main(names: tuple[str, ...]) -> None:
    """Print a Markdown table, and fail if a target is missed.

    full_size runs only if named. It needs 50 GB in the temporary folder, which TMPDIR sets.
    """
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    click.echo("| Work | Baseline | Measured | Ratio | Target |\n|---|--:|--:|--:|---|")
    missed = False
    for name in names or USUAL:
        with tempfile.TemporaryDirectory() as folder:
            for row in import_module(name).measure(Path(folder)):
                miss = row["target"] is not None and row["ratio"] > row["target"]
                target = "none" if row["target"] is None else f"≤ {row['target']:.3g}{', missed' * miss}"
                figures = " | ".join(
                    f"{row[key]:.{3 + (row[key] > 999)}g} {row['unit']}" for key in ("baseline", "measured")
                )
                click.echo(f"| {row['work']} | {figures} | {row['ratio']:.3g} | {target} |")
                missed |= miss
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
