"""What all figures share. The colours stay apart under colour blindness."""

from collections.abc import Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

BLUE, GREEN, PURPLE, GREY = "#0072b2", "#009e73", "#cc79a7", "#b0b0b0"
ORANGE = "#d55e00"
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
    image = axes.imshow(np.asarray(z), origin="lower", aspect="auto", interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, label=literal(label))
    for axis, ticks in (axes.xaxis, x), (axes.yaxis, y):
        names = [f"{tick:.5g}" if isinstance(tick, float) else literal(tick) for tick in ticks]
        most = _MOST_TICKS if max(map(len, names)) < 5 else _MOST_TICKS // 2
        step = 1 if isinstance(ticks[0], str) else ceil(len(ticks) / most)
        axis.set_ticks(range(0, len(ticks), step), names[::step])


def literal(text: object) -> str:
    """Escape dollar signs, between which Matplotlib would read mathematics."""
    return str(text).replace("$", r"\$")
