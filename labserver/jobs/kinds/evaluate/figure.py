"""Each observable's value for each input."""

from matplotlib.figure import Figure

from labserver.jobs.reports.by_input import by_input
from labserver.jobs.reports.stored import StoredJob
from labserver.specs.evaluate import EvaluateJob, EvaluateResult


def pages(stored: StoredJob[EvaluateJob, EvaluateResult]) -> list[Figure]:
    return [by_input(stored.result.values, stored.result.errors, "Observable", "Value")]
