"""The tables of a job that learns: its epochs, and its finished runs."""

from collections.abc import Iterable, Iterator
from typing import Any

from labserver.jobs.reports.stored import AnyStoredJob, single_numbers
from labserver.jobs.reports.tables import LIST_AXES, Table, table
from labserver.lab.store.paging import every_item
from labserver.specs.jobs import Epoch
from labserver.specs.process_tomography import Trial
from labserver.specs.train_result import Run

_OF_AN_EPOCH = {
    "run",
    "epoch",
    "value",
    "error",
    "shots",
    "calibration_id",
    "created_at",
    "validation",
}
_EPOCHS_AT_ONCE = 200


def learning_tables(
    stored: AnyStoredJob, runs: Iterable[dict[str, Any]], quantity: str
) -> Iterator[Table]:
    """`runs` has a `run_row` for each run that has finished."""
    about = "Each finished run's final value and angles, with any baselines and test scores"
    finished = table("runs", ("run",), runs, {"final": quantity}, about=about)
    wanted = {*_OF_AN_EPOCH, *LIST_AXES}
    rows = (epoch.model_dump(mode="json", include=wanted) for epoch in epochs(stored))
    about = "The curves, angles and gradients, each before its epoch's update; and each run's end"
    yield table("epochs", ("run", "epoch"), rows, {"value": quantity}, about=about, beside=finished)
    yield finished


def epochs(stored: AnyStoredJob) -> Iterator[Epoch]:
    """The first is fetched alone, since a list of tables needs no more."""
    page = stored.records.epochs
    return every_item(lambda after: page(after, _EPOCHS_AT_ONCE) if after else page(0, 1))


def run_row(index: int, run: Run | Trial, best: int | None) -> dict[str, Any]:
    figures = {name: each for name, each in single_numbers(dict(run)).items() if name != "shots"}
    row = {"run": index} | figures | {"total_shots": run.shots, "final_parameters": run.parameters}
    row["is_best_run"] = None if best is None else int(index == best)
    test = run.test if isinstance(run, Run) else None
    return row | {f"test_{name}": each for name, each in test or ()}
