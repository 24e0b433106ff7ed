"""The data with the fitted curve, above the residuals."""

import textwrap

from matplotlib.figure import Figure

from labserver.jobs.kinds.fit import MAIN_VALUES
from labserver.jobs.reports.plots import draw_plot
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.style import literal, panels
from labserver.jobs.reports.summary import with_error
from labserver.specs.fit import FitJob, FitResult

_LINE_CHARACTERS = 85


def pages(stored: StoredJob[FitJob, FitResult]) -> list[Figure]:
    return [fit_figure(stored.result)]


def fit_figure(result: FitResult) -> Figure:
    names = [str(index) for index in range(len(result.plots))]
    heights = [1 if plot.title == "Residuals" else 2 for plot in result.plots]
    layout = [[name] for name, height in zip(names, heights, strict=True) for _ in range(height)]
    figure, axes = panels(layout, 7, 1.4 + 1.3 * len(layout))
    for name, plot in zip(names, result.plots, strict=True):
        draw_plot(axes[name], plot)
        axes[name].sharex(axes["0"])
        axes[name].label_outer()
    shown = {name: v for name, v in result.values.items() if name in MAIN_VALUES[result.model]}
    values = ",   ".join(f"{name} {with_error(v.value, v.error, '±')}" for name, v in shown.items())
    warnings = (textwrap.fill(f"Warning: {each}", _LINE_CHARACTERS) for each in result.warnings)
    axes["0"].set_title(literal("\n".join([values, *warnings]).strip()), fontsize="medium")
    return figure
