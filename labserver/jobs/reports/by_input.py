"""A figure of a few numbers for each input."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labserver.jobs.reports.style import panels

_MOST_NAMED = 10


def by_input(
    values: list[list[float]], errors: list[list[float]] | None, series: str, quantity: str
) -> Figure:
    """`values` and `errors` are by input and series."""
    figure, panel = panels([["values"]], 6.4, 4.6)
    axes, columns = panel["values"], np.transpose(values)
    for (index, column), marker in zip(enumerate(columns), cycle("os^Dv"), strict=False):
        bars = np.transpose(errors)[index] if errors and np.any(errors) else None
        axes.errorbar(range(len(column)), column, bars, fmt=marker, label=f"{series} {index}")
    axes.set(xlabel="Input", ylabel=quantity, xlim=(-0.5, len(values) - 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if len(columns) <= _MOST_NAMED:
        figure.legend(edgecolor="none", loc="outside lower center", ncols=5)
    return figure
