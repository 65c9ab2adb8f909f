"""Draw one figure."""

from pathlib import Path

from fdsv.exhibits.catalog import find_exhibit
from fdsv.exhibits.render_figure import make_figure, save_figure


def run(pdf: Path, png: Path, name: str) -> None:
    save_figure(make_figure(find_exhibit("figure", name), pdf.parents[1]), pdf, png)
