"""A training's learning curves, and a wide one's terms."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labserver.jobs.kinds.train import quantity
from labserver.jobs.reports.learning import curves_so_far, finished_runs
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.style import AMBER, BLUE, GREEN, PURPLE, panels
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines, Run, TrainResult

_BY_SIZE = {1: ("s", AMBER), 2: ("o", BLUE), 3: ("^", GREEN), 4: ("D", PURPLE)}


def pages(stored: StoredJob[TrainJob, TrainResult]) -> list[Figure]:
    label = quantity(stored.job.spec)
    if not stored.has_result:
        return [curves_so_far(stored, label)]
    result = stored.result
    figures = [finished_runs(result.runs, result.best_run, label, result.exact, result.baselines)]
    if result.term_qubits:
        figures.append(_terms(result.runs[result.best_run], result.term_qubits, label))
    if result.runs[result.best_run].confusion and result.baselines:
        figures.append(_classes(result.runs[result.best_run], result.baselines))
    return figures


def _classes(run: Run, baselines: Baselines) -> Figure:
    prefix = "validation_" * bool(run.validation_confusion)
    figure, axes = panels([["confusion", "accuracy"]], 9.6, 4.6)
    matrix, where = np.array(getattr(run, f"{prefix}confusion")), prefix.strip("_") or "training"
    axes["confusion"].imshow(matrix, cmap="Blues", vmin=0, vmax=2 * matrix.max())
    for (label, given), cases in np.ndenumerate(matrix):
        axes["confusion"].text(given, label, str(cases), ha="center", va="center")
    classes = range(len(matrix))
    axes["confusion"].set(xlabel="Class given", ylabel="Label", xticks=classes, yticks=classes)
    rules = {
        "Commonest\nlabel": "commonest",
        "One\nqubit": "one_qubit",
        "Logistic\nregression": "logistic",
    }
    bars = {"Network": getattr(run, f"{prefix}accuracy")}
    bars |= {name: getattr(baselines, prefix + field) for name, field in rules.items()}
    drawn = axes["accuracy"].bar(
        list(bars), list(bars.values()), color=[BLUE, *[AMBER] * len(rules)]
    )
    axes["accuracy"].bar_label(drawn, fmt="{:.0%}")
    axes["accuracy"].set(ylabel=f"Accuracy on the {where} inputs", ylim=(0, 1.08))
    return figure


def _terms(run: Run, qubits: list[list[int]], label: str) -> Figure:
    figure, panel = panels([["terms"]], 6.4, 4.6)
    axes, values = panel["terms"], run.terms or []
    for size, (marker, colour) in _BY_SIZE.items():
        if own := [index for index, each in enumerate(qubits) if len(each) == size]:
            places = [sum(qubits[index]) / size for index in own]
            errors = [run.term_errors[index] for index in own] if run.term_errors else None
            name = f"terms on {size} qubit{'s' * (size > 1)}"
            axes.errorbar(
                places, [values[i] for i in own], errors, fmt=marker, color=colour, label=name
            )
    axes.set(xlabel="Site", ylabel=f"Final {label.lower()} of the best run, by term")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(edgecolor="none", loc="outside lower center", ncols=len(_BY_SIZE))
    return figure
