"""A training's epochs and runs."""

from collections.abc import Iterator

from labserver.jobs.kinds.train import quantity
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, learning_tables
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult


def tables(stored: StoredJob[TrainJob, TrainResult]) -> Iterator[Table]:
    runs = stored.result.runs if stored.has_result else []
    found = (stored.result.baselines if runs else None) or ()
    baselines = {f"baseline_{name}": value for name, value in found}
    return learning_tables(stored, runs, quantity(stored.job.spec), baselines)
