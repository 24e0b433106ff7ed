"""What all figures share. The colours stay apart under colour blindness."""

from collections.abc import Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

BLUE, GREEN, PURPLE, GREY = "#0072b2", "#009e73", "#cc79a7", "#b0b0b0"
ORANGE, AMBER = "#d55e00", "#e69f00"
SERIES = BLUE, AMBER, GREEN, PURPLE, ORANGE, "#56b4e9", "#333333"
"""In the dashboard's order."""
SIGNED = LinearSegmentedColormap.from_list("signed", ["#e08400", "white", "#1888dc"], 255)
"""Orange for negative and blue for positive, as on the dashboard."""
_MOST_TICKS = 8


def panels(
    layout: Sequence[Sequence[str]], width: float, height: float
) -> tuple[Figure, dict[str, Axes]]:
    """A figure and its axes by name. A repeated name spans its cells; sizes are in inches."""
    figure = Figure(figsize=(width, height), layout="constrained")
    named = figure.subplot_mosaic([list(row) for row in layout])
    for axes in named.values():
        axes.spines[["top", "right"]].set_visible(False)
    return figure, named


def heat_map(
    axes: Axes, x: Sequence[object], y: Sequence[object], z: ArrayLike, label: str
) -> None:
    """`z` has a row for each y. Cells are of one size, however the values are spaced."""
    columns, rows = _rising(x), _rising(y)
    x, y = [x[index] for index in columns], [y[index] for index in rows]
    cells = np.asarray(z)[np.ix_(rows, columns)]
    image = axes.imshow(cells, origin="lower", aspect="auto", interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, label=literal(label))
    for axis, ticks in (axes.xaxis, x), (axes.yaxis, y):
        names = list(map(literal, tick_names(ticks)))
        most = _MOST_TICKS if max(map(len, names)) < 5 else _MOST_TICKS // 2
        step = 1 if isinstance(ticks[0], str) else ceil(len(ticks) / most)
        axis.set_ticks(range(0, len(ticks), step), names[::step])


def _rising(ticks: Sequence[object]) -> list[int]:
    """The order in which to draw them: numbers rise, as on the dashboard, and names stay."""
    order = np.arange(len(ticks)) if isinstance(ticks[0], str) else np.argsort(np.array(ticks))
    return list(order)


def tick_names(ticks: Sequence[object]) -> list[str]:
    """Numbers get five digits, or as many more as tell them apart."""
    for digits in range(5, 18):
        names = [f"{t:.{digits}g}" if isinstance(t, float) else str(t) for t in ticks]
        if len(set(names)) == len(set(map(str, ticks))):
            break
    return names


def literal(text: object) -> str:
    """Escape dollar signs, between which Matplotlib would read mathematics."""
    return str(text).replace("$", r"\$")
