"""Making and saving figures. Kept apart from tables, which need no Matplotlib."""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure

from fdsv.report.exhibit import Exhibit
from fdsv.report.render import draw, origin
from fdsv.report.style import GREY, literal, plain_ticks, styled

# Without a date in it, the same figure gives the same bytes.
_METADATA = {".pdf": {"CreationDate": None}}
_CHARACTERS_AN_INCH = 17


def make_figure(exhibit: Exhibit, folder: Path) -> Figure:
    with styled():
        figure = draw(exhibit, folder)
        plain_ticks(figure)
        if label := origin(exhibit, folder):
            lines = textwrap.wrap(label, int(figure.get_figwidth() * _CHARACTERS_AN_INCH))
            strip = (0.06 + 0.14 * len(lines)) / figure.get_figheight()
            figure.get_layout_engine().set(rect=(0, strip, 1, 1 - strip))
            figure.text(
                0.99, strip / 2, literal("\n".join(lines)), ha="right", va="center", size=8, color=GREY
            )
    return figure


def save_figure(figure: Figure, *paths: Path) -> None:
    with styled():
        for path in paths:
            figure.savefig(path, metadata=_METADATA.get(path.suffix))
            # Laying out takes longer than drawing, so the other formats keep this layout.
            figure.set_layout_engine("none")
