"""A training's learning curves, and a wide one's terms."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labserver.jobs.kinds.train import quantity
from labserver.jobs.reports.learning import curves_so_far, finished_runs
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.style import AMBER, BLUE, GREEN, PURPLE, panels
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Run, TrainResult

_BY_SIZE = {1: ("s", AMBER), 2: ("o", BLUE), 3: ("^", GREEN), 4: ("D", PURPLE)}


def pages(stored: StoredJob[TrainJob, TrainResult]) -> list[Figure]:
    label = quantity(stored.job.spec)
    if not stored.has_result:
        return [curves_so_far(stored, label)]
    result = stored.result
    figures = [finished_runs(result.runs, result.best_run, label, result.exact, result.baselines)]
    if result.term_qubits:
        figures.append(_terms(result.runs[result.best_run], result.term_qubits, label))
    return figures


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
    axes.legend(edgecolor="none")
    return figure
