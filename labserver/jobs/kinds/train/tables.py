"""A training's epochs and runs, and what each epoch saw of the layers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from labserver import limits
from labserver.errors import ConflictError
from labserver.jobs.kinds.train import quantity, views, window_tables
from labserver.jobs.reports.run_tables import epochs, learning_tables, run_row
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, count_rows, matrix_rows, table
from labserver.quantum.measurement import outcome_labels
from labserver.specs.jobs import LayerRecord
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Run, TrainResult

_Stored: TypeAlias = StoredJob[TrainJob, TrainResult]
_Rows: TypeAlias = Iterator[dict[str, Any]]
_PLACE = "run", "epoch", "layer", "input"


def tables(stored: _Stored) -> Iterator[Table]:
    runs = stored.result.runs if stored.has_result else _finished_runs(stored)
    yield from learning_tables(stored, _run_rows(stored, runs), quantity(stored.job.spec))
    # Every epoch has the same layers, so the first shows whether there is anything to look for.
    layers = next((epoch.layers or [] for epoch in epochs(stored)), [])
    if any(layer.states for layer in layers):
        about = "Each layer's density matrix, for every epoch and input"
        axes = *_PLACE, "row", "column"
        yield table("states", axes, _state_rows(stored), about=about, is_detail=True)
    if any(layer.counts for layer in layers):
        about = "The raw counts that those states were fitted to"
        axes = *_PLACE, "setting", "outcome"
        yield table("counts", axes, _count_rows(stored), about=about, is_detail=True)
    if any(layer.windows for layer in layers):
        yield from window_tables.tables(stored, runs, any(each.window_counts for each in layers))
    about = "For each finished run, how many inputs of each label were given each class"
    yield table(
        "confusion", ("run", "inputs", "label", "class"), _confusion_rows(runs), about=about
    )
    about = "Each qubit's detuning at the checks made before some epochs"
    yield table("drift_checks", ("run", "drift_check", "qubit"), _drift_rows(runs), about=about)
    about = "The final matrix of each unitary perceptron"
    element = "run", "perceptron_layer", "perceptron", "unitary_row", "unitary_column"
    yield table("unitaries", element, _unitary_rows(runs), about=about, is_detail=True)


def _finished_runs(stored: _Stored) -> list[Run]:
    return [Run(curve=[], **part) for part in stored.parts().values()]


def _run_rows(stored: _Stored, runs: list[Run]) -> _Rows:
    best, exact, baselines = None, None, None
    if stored.has_result:
        best, exact, baselines = (
            stored.result.best_run,
            stored.result.exact,
            stored.result.baselines,
        )
    elif runs:
        with suppress(ConflictError):
            problem = views.problem(stored)
            scores = [run.achieved if problem.maximised else -run.achieved for run in runs]
            best, exact, baselines = scores.index(max(scores)), problem.exact, problem.baselines
    shared = {f"baseline_{name}": value for name, value in baselines or ()} | {"exact": exact}
    return (run_row(index, run, best) | shared for index, run in enumerate(runs))


def _layers(stored: _Stored) -> Iterator[tuple[dict[str, Any], LayerRecord, Sequence[int]]]:
    """With the number of each of its inputs."""
    for epoch in epochs(stored):
        for layer in epoch.layers or ():
            yield (
                {"run": epoch.run, "epoch": epoch.epoch, "layer": layer.layer},
                layer,
                epoch.batch or range(limits.INPUTS),
            )


def _state_rows(stored: _Stored) -> _Rows:
    for place, layer, inputs in _layers(stored):
        states = layer.states or {"re": [], "im": []}
        for index, (re, im) in enumerate(zip(states["re"], states["im"], strict=True)):
            is_partial = len(layer.settings or ()) < 3 ** (len(re).bit_length() - 1)
            flag = {"partly_measured": int(is_partial) if layer.settings else None}
            for row in matrix_rows(rho={"re": re, "im": im}):
                yield place | {"input": inputs[index]} | row | flag


def _count_rows(stored: _Stored) -> _Rows:
    for place, layer, inputs in _layers(stored):
        # A mixed input has counts for each of its circuits, which are then numbered in turn.
        is_mixed = len(layer.counts or ()) > len((layer.states or {}).get("re", ()))
        for index, counts in enumerate(layer.counts or ()):
            outcomes = outcome_labels(len(counts[0]).bit_length() - 1)
            rows = (dict(zip(outcomes, each, strict=True)) for each in counts)
            for row in count_rows(dict(zip(layer.settings or (), rows, strict=True))):
                yield place | {"input": index if is_mixed else inputs[index]} | row


def _confusion_rows(runs: list[Run]) -> _Rows:
    for index, run in enumerate(runs):
        for inputs, matrix in ("training", run.confusion), ("validation", run.validation_confusion):
            for label, row in enumerate(matrix or ()):
                place = {"run": index, "inputs": inputs, "label": label}
                yield from (place | {"class": given, "cases": n} for given, n in enumerate(row))


def _drift_rows(runs: list[Run]) -> _Rows:
    for index, run in enumerate(runs):
        for number, check in enumerate(run.drift_checks or ()):
            verdict = {"before_epoch": check.epoch, "recalibrated": int(check.recalibrated)}
            for qubit, detuning in check.detunings_mhz.items():
                place = {"run": index, "drift_check": number, "qubit": qubit}
                yield place | {"detuning_mhz": detuning} | verdict


def _unitary_rows(runs: list[Run]) -> _Rows:
    """The axes have names of their own, since a dataset would share them with the states'."""
    for index, run in enumerate(runs):
        for layer, matrices in enumerate(run.unitaries or (), start=1):
            for number, matrix in enumerate(matrices):
                place = {"run": index, "perceptron_layer": layer, "perceptron": number}
                for row in matrix_rows(unitary=matrix):
                    element = {f"unitary_{axis}": row.pop(axis) for axis in ("row", "column")}
                    yield place | element | row
