"""The trials' learning curves."""

from matplotlib.figure import Figure

from labserver.jobs.kinds.process_tomography import LOSS
from labserver.jobs.reports.learning import curves_so_far, finished_runs
from labserver.jobs.reports.stored import StoredJob
from labserver.specs.process_tomography import ProcessTomographyJob, ProcessTomographyResult


def pages(stored: StoredJob[ProcessTomographyJob, ProcessTomographyResult]) -> list[Figure]:
    if not stored.has_result:
        return [curves_so_far(stored, LOSS)]
    return [finished_runs(stored.result.runs, stored.result.best_run, LOSS)]
