"""Learning curves, with the histograms of Pan et al.'s Figs. 2 to 4."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labserver.errors import ConflictError
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.jobs.reports.style import AMBER, BLUE, GREEN, GREY, ORANGE, PURPLE, panels
from labserver.jobs.reports.summary import with_error
from labserver.specs.process_tomography import Trial
from labserver.specs.train_result import Baselines, Run, Scores

_BINS = 20
_MOST_MARKERS = 60
BASELINE_NAMES = {
    "product": "best product state",
    "constant": "best constant output",
    "unchanged": "input unchanged",
    "test_constant": "that constant output on the tests",
    "test_unchanged": "input unchanged on the tests",
    "commonest": "accuracy of the commonest label",
    "one_qubit": "accuracy of the best rule on one qubit",
    "logistic": "accuracy of logistic regression",
    "validation_commonest": "the commonest label in validation",
    "validation_one_qubit": "that rule on one qubit in validation",
    "validation_logistic": "logistic regression in validation",
}


def curves_so_far(stored: AnyStoredJob, label: str) -> Figure:
    """The learning curves of a job that has no result yet."""
    job = stored.job
    if not (curves := list(stored.records.curves().values())):
        raise ConflictError(f"job {job.id} is {job.state}, and has no epochs to draw")
    figure, axes = panels([["curves"]], 6.4, 4.6)
    _curves(axes["curves"], curves, label, BLUE)
    return figure


def finished_runs(
    runs: Sequence[Run | Trial],
    best_run: int,
    label: str,
    exact: float | None = None,
    baselines: Baselines | None = None,
) -> Figure:
    """Every run's curve with the best one marked, and histograms of final and test values."""
    best = runs[best_run]
    test, error = (best.test, best.final_error) if isinstance(best, Run) else (None, None)
    sides = ["finals"] * (len(runs) > 1) + ["test"] * bool(test)
    layout = [["curves", "curves", side] for side in sides] or [["curves"]]
    figure, axes = panels(layout, 9.6 if sides else 6.4, 4.6)
    curves = [[*run.curve, run.final] for run in runs]
    curve, main = curves[best_run], axes["curves"]
    legend = f"run {best_run}, best of {len(runs)}: {with_error(best.final, error, '±')}"
    marker = "^" if len(curve) <= _MOST_MARKERS else ""
    main.plot(curve, color=BLUE, marker=marker, markersize=4, label=legend)
    if isinstance(best, Run):
        _scored(main, best)
        if best.validation:
            main.plot(best.validation, "--", color=GREEN, label="its validation inputs")
    _references(main, exact, baselines or Baselines())
    main.legend(edgecolor="none", loc="lower right" if curve[-1] > curve[0] else "upper right")
    _curves(main, curves, label, GREY)
    if "finals" in sides:
        _finals(axes["finals"], [run.final for run in runs], label)
    if test:
        _test(axes["test"], test, label, baselines.test_constant if baselines else None)
    return figure


def _curves(axes: Axes, curves: list[list[float]], label: str, colour: str) -> None:
    lines = [np.column_stack([range(len(curve)), curve]) for curve in curves]
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=1, zorder=1))
    if label == "Loss" and min(map(min, curves)) > 0:
        axes.set_yscale("log")
    axes.autoscale_view()
    axes.set(xlabel="Epoch", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _scored(axes: Axes, run: Run) -> None:
    """Mark the run's rehearsed and mitigated values at the end of its curve."""
    marks = (
        ("its rehearsed angles", run.rehearsed, run.rehearsed_error, "x", PURPLE),
        ("purified, an estimate", run.purified, run.purified_error, "o", GREEN),
        ("extrapolated, an estimate", run.extrapolated, run.extrapolated_error, "o", GREEN),
    )
    for name, value, error, marker, colour in marks:
        if value is not None:
            legend = f"{name}: {with_error(value, error, '±')}"
            axes.plot(len(run.curve), value, marker, color=colour, mfc="none", label=legend)


def _references(axes: Axes, exact: float | None, baselines: Baselines) -> None:
    for name, style in ("product", "--"), ("constant", "--"), ("unchanged", "-."):
        if (value := getattr(baselines, name)) is not None:
            legend = f"{BASELINE_NAMES[name]}: {value:.5g}"
            axes.axhline(value, color=ORANGE, linestyle=style, linewidth=1, label=legend)
    if exact is not None:
        axes.axhline(exact, color="black", linestyle=":", label=f"exact: {exact:.5g}")


def _edges(values: list[float]) -> list[float]:
    """Histogram bins, wide enough that values which differ only by rounding share one."""
    low, high = min(values), max(values)
    margin = max(0.0, 1e-3 * max(abs(low), abs(high), 1e-9) - (high - low))
    return list(np.linspace(low - margin, high + margin, _BINS + 1))


def _finals(axes: Axes, finals: list[float], label: str) -> None:
    axes.hist(finals, _edges(finals), color=BLUE)
    axes.set(xlabel=f"Final {label.lower()}", ylabel="Runs")
    _few_ticks(axes)


def _test(axes: Axes, test: Scores, label: str, constant: float | None) -> None:
    edges = _edges(test.trained + test.untrained)
    for name, colour in ("untrained", AMBER), ("trained", BLUE):
        axes.hist(getattr(test, name), edges, color=colour, alpha=0.75, label=name)
    if constant is not None:
        axes.axvline(constant, color="black", linestyle="--", linewidth=1, label="constant, mean")
    axes.set(xlabel=f"{label.removeprefix('Mean ').capitalize()}, best run", ylabel="Test states")
    axes.legend(edgecolor="none", framealpha=0.9)
    _few_ticks(axes)


def _few_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.ticklabel_format(axis="x", useOffset=False)
