"""The look of every figure."""

from contextlib import AbstractContextManager
from math import ceil
from typing import Any

import matplotlib
import matplotlib.dates
import matplotlib.rcsetup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

# The width of the paper's text in inches, so that type is printed at its own size.
WIDTH = 6.3
# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555",
)  # fmt: skip
DASHES = ("-", "--", "-.", ":")

_SETTINGS: dict[Any, Any] = {
    "figure.figsize": (WIDTH, 2.8),
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "savefig.dpi": 200,
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 10,
    "figure.titlesize": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": True,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=COLOURS),
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "pdf.fonttype": 42,
    "agg.path.chunksize": 20_000,
}


def styled() -> AbstractContextManager[None]:
    """A context or decorator in which to draw. Exhibits are drawn in it already."""
    return matplotlib.rc_context(_SETTINGS)


def literal(text: str) -> str:
    """Users' text, which Matplotlib would otherwise read as a formula between dollar signs."""
    return text.replace("$", r"\$")


def plain_ticks(figure: Figure) -> None:
    """Typeset an axis as a formula only if it has a power of ten, since parsing each tick's takes long."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_locs(list(axis.get_majorticklocs()))
            formatter.set_useMathText(bool(formatter.get_offset()))


def clock_axis(axes: Axes, clock: list[str]) -> None:
    """Label an axis of steps 0..m with the m + 1 clock times."""
    last = len(clock) - 1
    hours = [step for step, time in enumerate(clock) if time.endswith(":00")]
    steps = hours if len(hours) > 2 else list(range(last + 1))
    # Counted back from the close, and few enough for a panel of half the page's width.
    ticks = sorted(steps[:: -ceil(len(steps) / 5)])
    axes.set_xticks(ticks, [clock[tick] for tick in ticks])
    axes.set(xlim=(0, last), xlabel="Time of day")


def date_axis(axes: Axes) -> None:
    locator = matplotlib.dates.AutoDateLocator(minticks=3, maxticks=9)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator))
