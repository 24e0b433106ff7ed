"""The `evaluate` job."""

from labserver.jobs.kinds.kind import Kind
from labserver.specs.evaluate import EvaluateJob, EvaluateResult

KIND = Kind(
    EvaluateJob, EvaluateResult, lambda _: "Mean of the first observable", point_tables=("values",)
)
