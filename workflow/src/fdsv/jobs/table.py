"""Write one table."""

from pathlib import Path

from fdsv.exhibits.catalog import find_exhibit
from fdsv.exhibits.render import make_latex


def run(tex: Path, name: str) -> None:
    tex.write_text(make_latex(find_exhibit("table", name), tex.parents[1]), encoding="utf-8")
