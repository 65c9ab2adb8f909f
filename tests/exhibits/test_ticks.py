"""Tick labels are plain text, but a power of ten is still typeset."""

from matplotlib.figure import Figure

from fdsv.report.style import plain_ticks, styled


def test_only_an_axis_with_a_power_of_ten_is_a_formula():
    with styled():
        figure = Figure()
        axes = figure.subplots()
        axes.plot([0, 10], [1e-7, 3e-7])
        plain_ticks(figure)
        figure.draw_without_rendering()
    assert "10" in [label.get_text() for label in axes.get_xticklabels()]
    assert "10^{\N{MINUS SIGN}7}" in axes.yaxis.get_offset_text().get_text()
