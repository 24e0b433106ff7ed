"""A sweep's value against its grid: Pan et al.'s Fig. 3b, and Beer et al.'s test scores."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labserver.errors import ConflictError
from labserver.jobs import kinds
from labserver.jobs.kinds.fit.figure import fit_figure
from labserver.jobs.kinds.sweep import quantity
from labserver.jobs.kinds.sweep.grid import Axis, grid_axes, grid_rows
from labserver.jobs.kinds.sweep.so_far import with_result_so_far
from labserver.jobs.reports.learning import BASELINE_NAMES
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.style import ORANGE, SERIES, heat_map, literal, panels, tick_names
from labserver.quantum.algebra import Real
from labserver.specs.sweep import SweepJob, SweepResult, first_job

_MOST_IN_LEGEND = 10
_MARKERS = "osD^vPX*"
"""The dashboard's shapes, which tell curves apart when the colours repeat."""
# What is drawn, and the column of the points' table that each comes from.
_PLAIN = {"value": "value", "error": "value_error", "ideal": "ideal_value"}
_TRAINED = {"value": "value", "median": "median_final", "exact": "result_exact"}
_TRAINED |= {"purified": "purified", "purified_error": "purified_error"}
_TRAINED |= {"product": "baseline_product", "constant": "baseline_constant"}
_ON_PAIRS = {"value": "mean_test", "estimate": "result_estimate"}


def pages(stored: StoredJob[SweepJob, SweepResult]) -> list[Figure]:
    """A curve along the longest axis for each place on the others; for two axes, a map as well.

    If the sweep has a fit, its figure is the first page.
    """
    stored = with_result_so_far(stored)
    grid, label = grid_axes(stored.spec), quantity(stored.job.spec)
    job = first_job(stored.job.spec)
    on_pairs = job.get("task", {}).get("kind") == "random_pairs"
    columns = (
        _ON_PAIRS if on_pairs else _TRAINED if kinds.named(job["kind"]).has_network else _PLAIN
    )
    cubes = _cubes(list(grid_rows(stored.spec, stored.result.points)), grid, columns)
    if np.isnan(cubes["value"]).all():
        raise ConflictError("the sweep's points have no single value to draw; export it as json")
    cubes["point"] = np.arange(cubes["value"].size, dtype=float).reshape(cubes["value"].shape)
    grid, cubes = _in_order(grid, cubes)
    label += " on the test pairs" * on_pairs
    seeds = next((i for i, axis in enumerate(grid) if axis.name == "seed"), None)
    if seeds is not None and len(grid) > 1 and len(grid[seeds].ticks) > 1:
        cubes = _averaged(cubes, seeds)
        label += f"\nmean of {len(grid.pop(seeds).ticks)} seeds, with its standard error"
    x = max(grid, key=lambda axis: (len(axis.ticks) > 1, axis.is_numeric, len(axis.ticks)))
    curves = {
        name: np.moveaxis(cube, grid.index(x), -1).reshape(-1, len(x.ticks))
        for name, cube in cubes.items()
    }
    others = [axis for axis in grid if axis is not x]
    has_map = len(others) == 1 and len(others[0].ticks) > 1
    figure, axes = panels([["curves", "map"][: 1 + has_map]], 11.5 if has_map else 7, 4.4)
    _curves(axes["curves"], x, others, curves)
    axes["curves"].set(xlabel=literal(x.title), ylabel=label)
    if has_map:
        heat_map(
            axes["map"],
            x.ticks,
            others[0].ticks,
            curves["value"],
            f"{label}, best run" if "median" in curves else label,
        )
        axes["map"].set(xlabel=literal(x.title), ylabel=literal(others[0].title))
    return [fit_figure(fit), figure] if (fit := stored.result.fit) else [figure]


def _cubes(
    rows: list[dict[str, Any]], grid: list[Axis], columns: dict[str, str]
) -> dict[str, Real]:
    """Each column as an array of the grid's shape, with NaN for a point that lacks the number."""
    shape = [len(axis.ticks) for axis in grid]
    return {
        name: np.array([row.get(column) for row in rows], dtype=float).reshape(shape)
        for name, column in columns.items()
    }


def _in_order(grid: list[Axis], cubes: dict[str, Real]) -> tuple[list[Axis], dict[str, Real]]:
    """Every numeric axis rising, however its values were listed."""
    orders = [np.argsort(a.ticks) if a.is_numeric else np.arange(len(a.ticks)) for a in grid]
    axes = [axis._replace(ticks=sorted(axis.ticks)) if axis.is_numeric else axis for axis in grid]
    return axes, {name: cube[np.ix_(*orders)] for name, cube in cubes.items()}


def _averaged(cubes: dict[str, Real], axis: int) -> dict[str, Real]:
    """Means over the seeds, with standard errors. A place where any seed failed is left out."""
    means = {name: cube.mean(axis) for name, cube in cubes.items()}
    count = cubes["value"].shape[axis]
    return means | {
        error: cubes[name].std(axis, ddof=1) / np.sqrt(count)
        for name, error in (("value", "error"), ("purified", "purified_error"))
        if name in cubes
    }


def _curves(axes: Axes, x: Axis, others: list[Axis], curves: dict[str, Real]) -> None:
    ticks = x.ticks if x.is_numeric else [literal(tick) for tick in x.ticks]
    names = [", ".join(place) for place in product(*(tick_names(axis.ticks) for axis in others))]
    line, medians = "-" if x.is_numeric else "", curves.get("median", curves["value"])
    has_medians = bool((np.abs(medians - curves["value"]) > 0).any())
    purifies = "purified" in curves and not np.isnan(curves["purified"]).all()
    # As on the dashboard, curves take their colours in the order in which they were listed.
    ranks = curves["point"][:, 0].argsort().argsort()
    for index, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        colour, marker = SERIES[rank % len(SERIES)], _MARKERS[rank % len(_MARKERS)]
        values = curves["value"][index]
        alone = "best run" + " when purified" * purifies if has_medians else "raw" * purifies
        legend = literal(name or alone) if len(names) <= _MOST_IN_LEGEND else ""
        axes.plot(ticks, values, marker + line, color=colour, markersize=4, label=legend)
        if "error" in curves and not np.isnan(curves["error"][index]).all():
            axes.errorbar(ticks, values, curves["error"][index], fmt="none", color=colour)
        if purifies:
            purified, errors = curves["purified"][index], curves["purified_error"][index]
            legend = "" if index else "purified, an estimate"
            axes.errorbar(ticks, purified, errors, fmt="s", c=colour, mfc="none", label=legend)
        if has_medians:
            axes.plot(ticks, medians[index], f"x{2 * line}", color=colour, linewidth=0.8, ms=4)
    if has_medians:
        axes.plot([], [], f"x{2 * line}", color="grey", linewidth=0.8, ms=4, label="median run")
    for name in sorted(curves.keys() & {"exact", "estimate", "ideal", *BASELINE_NAMES}):
        colour, style = (ORANGE, "--") if name in BASELINE_NAMES else ("black", ":")
        known = curves[name][~np.isnan(curves[name]).all(axis=1)]
        for index, reference in enumerate(np.unique(known, axis=0)):
            legend = "" if index else BASELINE_NAMES.get(name, name)
            axes.plot(ticks, reference, style, color=colour, label=legend)
    if all(type(tick) is int for tick in ticks):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if axes.get_legend_handles_labels()[0]:
        title = literal(",\n".join(axis.title for axis in others))
        axes.legend(title=title, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
