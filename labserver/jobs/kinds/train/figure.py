"""A training's learning curves."""

from matplotlib.figure import Figure

from labserver.jobs.kinds.train import quantity
from labserver.jobs.reports.learning import curves_so_far, finished_runs
from labserver.jobs.reports.stored import StoredJob
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult


def pages(stored: StoredJob[TrainJob, TrainResult]) -> list[Figure]:
    label = quantity(stored.job.spec)
    if not stored.has_result:
        return [curves_so_far(stored, label)]
    result = stored.result
    return [finished_runs(result.runs, result.best_run, label, result.exact, result.baselines)]
