"""The `calibrate` job."""

from labserver.jobs.kinds.kind import Kind
from labserver.specs.calibrate import CalibrateJob, CalibrateResult

KIND = Kind(
    CalibrateJob,
    CalibrateResult,
    can_be_swept=False,
    reanalyses=lambda spec: spec.refit is not None,
)
