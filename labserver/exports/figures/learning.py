"""Learning curves, with the histograms of Pan et al.'s Figs. 2 to 4."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labserver.errors import ConflictError
from labserver.exports.figures.style import BLUE, GREEN, GREY, PURPLE, panels
from labserver.exports.record import quantity
from labserver.specs.jobs import Job

_BINS = 20
_MOST_MARKERS = 60


def learning(job: Job, so_far: Sequence[list[float]]) -> Figure:
    """A job that has no result shows the curves that it has `so_far`."""
    label = quantity(job.spec)
    result = job.result or {}
    runs, best = result.get("runs", []), result.get("best_run")
    curves = [[*run["curve"], run["final"]] for run in runs]
    curves = curves or list(so_far)
    if not curves:
        raise ConflictError(f"job {job.id} is {job.state}, and has no epochs to draw")
    test = runs[best].get("test") if runs else None
    sides = ["finals"] * (len(runs) > 1) + ["test"] * bool(test)
    layout = [["curves", "curves", side] for side in sides] or [["curves"]]
    figure, axes = panels(layout, 9.6 if sides else 6.4, 4.6)
    _curves(axes["curves"], curves, result, label)
    if "finals" in sides:
        _finals(axes["finals"], [run["final"] for run in runs], label)
    if test:
        _test(axes["test"], test, label)
    return figure


def _curves(axes: Axes, curves: list[list[float]], result: dict[str, Any], label: str) -> None:
    lines = [np.column_stack([range(len(curve)), curve]) for curve in curves]
    axes.add_collection(LineCollection(lines, colors=GREY if result else BLUE, linewidths=1))
    if result:
        best = curves[result["best_run"]]
        marker = "^" if len(best) <= _MOST_MARKERS else ""
        legend = f"run {result['best_run']}, best of {len(curves)}: {best[-1]:.5g}"
        if (error := result["runs"][result["best_run"]].get("final_error")) is not None:
            legend += f" ± {error:.2g}"
        axes.plot(best, color=BLUE, marker=marker, markersize=4, label=legend)
        if (exact := result.get("exact")) is not None:
            axes.axhline(exact, color="black", linestyle=":", label=f"exact: {exact:.5g}")
        axes.legend(edgecolor="none", loc="lower right" if best[-1] > best[0] else "upper right")
    if label == "Loss" and min(map(min, curves)) > 0:
        axes.set_yscale("log")
    axes.autoscale_view()
    axes.set(xlabel="Epoch", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _edges(values: list[float]) -> list[float]:
    """Values that agree to rounding share one bin."""
    low, high = min(values), max(values)
    margin = max(0.0, 1e-3 * max(abs(low), abs(high), 1e-9) - (high - low))
    return list(np.linspace(low - margin, high + margin, _BINS + 1))


def _finals(axes: Axes, finals: list[float], label: str) -> None:
    axes.hist(finals, _edges(finals), color=BLUE)
    axes.set(xlabel=f"Final {label.lower()}", ylabel="Runs")
    _few_ticks(axes)


def _test(axes: Axes, test: dict[str, list[float]], label: str) -> None:
    edges = _edges(test["trained"] + test["untrained"])
    for name, colour in ("untrained", PURPLE), ("trained", GREEN):
        axes.hist(test[name], edges, color=colour, alpha=0.75, label=name)
    axes.set(xlabel=f"{label.removeprefix('Mean ').capitalize()}, best run", ylabel="Test states")
    axes.legend(frameon=False)
    _few_ticks(axes)


def _few_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.ticklabel_format(axis="x", useOffset=False)
