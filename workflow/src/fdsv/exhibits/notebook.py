"""Showing exhibits and figures in a notebook."""

import base64
import io

from IPython.display import HTML, display
from matplotlib.figure import Figure

from fdsv.exhibits.catalog import find_exhibit
from fdsv.exhibits.render import make_table
from fdsv.exhibits.render_figure import make_figure
from fdsv.exhibits.results import Results
from fdsv.exhibits.style import styled
from fdsv.exhibits.web import render_template, table_to_html


def show_table(results: Results, name: str) -> None:
    exhibit = find_exhibit("table", name)
    display(HTML(table_to_html(make_table(exhibit, results.folder), exhibit.caption)))


def show_figure(results: Results, name: str) -> None:
    exhibit = find_exhibit("figure", name)
    show(make_figure(exhibit, results.folder), exhibit.caption)


def show(figure: Figure, caption: str) -> None:
    image = io.BytesIO()
    with styled():
        figure.savefig(image, format="png")
    display(
        HTML(render_template("figure.html", png=base64.b64encode(image.getvalue()).decode(), caption=caption))
    )
