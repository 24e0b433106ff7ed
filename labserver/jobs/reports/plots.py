"""Draws a result's `Plot`."""

from matplotlib.axes import Axes

from labserver.jobs.reports.style import SERIES, heat_map, literal
from labserver.specs.calibrate import Plot


def draw_plot(axes: Axes, plot: Plot) -> None:
    if plot.heat_map:
        heat_map(axes, plot.heat_map.x, plot.heat_map.y, plot.heat_map.z, plot.heat_map.label)
    # A fit has the name of its data, and shares their colour and their place in the legend.
    colours: dict[str, str] = {}
    for series in plot.series:
        label = "" if series.name in colours else literal(series.name)
        colour = colours.setdefault(series.name, SERIES[len(colours) % len(SERIES)])
        style = "." if series.style == "points" else "-"
        axes.errorbar(series.x, series.y, series.error, fmt=style, color=colour, label=label)
    if len(colours) > 1:
        axes.legend(frameon=False, fontsize="x-small")
    axes.set(xlabel=literal(plot.x_label), ylabel=literal(plot.y_label))
