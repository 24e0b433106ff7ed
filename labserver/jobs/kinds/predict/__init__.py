"""The `predict` job."""

from labserver.jobs.kinds.kind import Kind
from labserver.specs.predict import PredictJob, PredictResult

KIND = Kind(
    PredictJob, PredictResult, lambda _: "Mean probability of outcome 0", point_tables=("classes",)
)
