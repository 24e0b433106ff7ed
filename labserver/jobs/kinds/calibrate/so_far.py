"""The routines of a calibration that may be running, paused or cancelled, and so have no result."""

from labserver.jobs.reports.stored import StoredJob
from labserver.specs.calibrate import CalibrateJob, CalibrateResult, RoutineRecord


def finished_routines(stored: StoredJob[CalibrateJob, CalibrateResult]) -> list[RoutineRecord]:
    if stored.has_result:
        return stored.result.routines
    return [RoutineRecord(**part) for number, part in stored.parts().items() if number >= 0]
