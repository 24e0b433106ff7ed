"""The `predict` job."""

from labserver.jobs.kinds.kind import Kind
from labserver.specs.predict import PredictJob, PredictResult

KIND = Kind(PredictJob, PredictResult, can_be_swept=False)
