"""Figures of the simulation study."""

from itertools import cycle

from matplotlib.figure import Figure

from fdsv.exhibits.article.labels import shape_label
from fdsv.exhibits.results import Results
from fdsv.exhibits.style import BLUE, DASHES, GREY, RED, WIDTH, literal


def shapes(results: Results) -> Figure:
    figure = Figure(figsize=(WIDTH, 4.6))
    panels = figure.subplot_mosaic([["sigma", "sigma"], ["H", "G"]])
    labels = {"sigma": r"$\sigma(t)$", "H": "$H(t)$", "G": "$G(t)$"}
    by_shape = results.table("shapes").groupby("shape", sort=False)
    for column, axes in panels.items():
        for (_, curve), dashes in zip(by_shape, cycle(DASHES)):
            axes.plot(curve["t"], curve[column], dashes)
        axes.set(xlabel="Share of the session, $t$", ylabel=labels[column], xlim=(0, 1))
    names = [literal(shape_label(name)) for name, _ in by_shape]
    figure.legend(panels["sigma"].lines, names, loc="outside upper center", ncols=min(len(names), 5))
    return figure


def reproduction(results: Results) -> Figure:
    table = results.table("reproduction")
    table = table[table["table"].str.startswith("simulation") & table["verdict"].isin(["match", "differs"])]
    figure = Figure(figsize=(WIDTH, 2.9))
    if not len(table):
        figure.text(0.5, 0.5, "This run's grid shares no cell with the article's.", ha="center")
        return figure
    level, gap = figure.subplots(1, 2)
    level.axline((0, 0), slope=1, color=GREY, lw=0.6)
    gap.axhline(0, color=GREY, lw=0.6)
    for verdict, colour, marker in (("match", BLUE, "o"), ("differs", RED, "X")):
        rows = table[table["verdict"] == verdict]
        look = {"s": 9, "color": colour, "marker": marker, "alpha": 0.6, "linewidths": 0}
        level.scatter(rows["value"], rows["ours"], label=f"{verdict.capitalize()}: {len(rows)}", **look)
        gap.scatter(rows["mc_error"], rows["ours"] - rows["value"], **look)
    level.set(title="Bias, RMSE and fRE", xlabel="Published", ylabel="Ours")
    gap.set(title="The differences", xlabel="Our Monte Carlo error", ylabel="Ours less published")
    level.legend(loc="upper left", markerscale=1.6)
    return figure
