"""The tables of a wide training: the terms of its loss, and its windows' states and counts."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, TypeAlias

from labserver.jobs.kinds.train.views import posed
from labserver.jobs.reports.run_tables import epochs
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, count_rows, matrix_rows, qubits_label, table
from labserver.quantum.measurement import outcome_labels, setting_label
from labserver.specs.jobs import LayerRecord
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Run, TrainResult

_Stored: TypeAlias = StoredJob[TrainJob, TrainResult]
_Rows: TypeAlias = Iterator[dict[str, Any]]
_PLACE = "run", "epoch", "layer", "input", "window"


def tables(stored: _Stored, runs: list[Run], is_measured: bool) -> Iterator[Table]:
    names = list(map(qubits_label, posed(stored).task.term_qubits))
    about = "Each finished run's final value, term by term"
    yield table("final_terms", ("run", "term"), _final_rows(runs, names), about=about)
    rows = (
        {"run": epoch.run, "epoch": epoch.epoch, "term": name, "term_value": value}
        for epoch in epochs(stored)
        for name, value in zip(names, epoch.terms or (), strict=True)
    )
    about = "Each epoch's value, term by term"
    yield table("terms", ("run", "epoch", "term"), rows, about=about, is_detail=True)
    about, axes = "Each window's density matrix, for every epoch", (*_PLACE, "row", "column")
    yield table("states", axes, _state_rows(stored), about=about, is_detail=True)
    if is_measured:
        about = "The raw counts of each window. Windows share their shots"
        axes = *_PLACE, "setting", "outcome"
        yield table("counts", axes, _count_rows(stored), about=about, is_detail=True)


def _final_rows(runs: list[Run], names: list[str]) -> _Rows:
    for index, run in enumerate(runs):
        for name, value, error in zip_longest(names, run.terms or (), run.term_errors or ()):
            yield {"run": index, "term": name, "final_term": value, "final_term_error": error}


def _windows(
    stored: _Stored, *, counted: bool = False
) -> Iterator[tuple[dict[str, Any], LayerRecord, int, int]]:
    """The place, its record, and the indices of the input and the window.

    A mixed input has counts for each of its circuits, which are then numbered in turn.
    """
    for epoch in epochs(stored):
        for record in epoch.layers or ():
            assert record.window_states is not None
            inputs = len(record.window_states["re"])
            rows = len(record.window_counts or ()) if counted else inputs
            for given in range(rows):
                for index, window in enumerate(record.windows or ()):
                    number = given if epoch.batch is None or rows > inputs else epoch.batch[given]
                    values = epoch.run, epoch.epoch, record.layer, number, qubits_label(window)
                    yield dict(zip(_PLACE, values, strict=True)), record, given, index


def _state_rows(stored: _Stored) -> _Rows:
    for place, record, given, index in _windows(stored):
        rho = {part: each[given][index] for part, each in (record.window_states or {}).items()}
        yield from (place | row for row in matrix_rows(rho=rho))


def _count_rows(stored: _Stored) -> _Rows:
    """Settings that agree on a window's qubits are added up."""
    for place, record, given, index in _windows(stored, counted=True):
        assert record.windows is not None
        assert record.window_counts is not None
        window, totals = record.windows[index], dict[str, dict[str, int]]()
        for setting, counts in zip(
            record.settings or (), record.window_counts[given][index], strict=True
        ):
            own = totals.setdefault(setting_label(tuple(setting[qubit] for qubit in window)), {})
            for outcome, count in zip(outcome_labels(len(window)), counts, strict=True):
                own[outcome] = own.get(outcome, 0) + count
        yield from (place | row for row in count_rows(totals))
