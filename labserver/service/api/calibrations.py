"""Routes for the calibration's versions."""

from typing import Annotated

from fastapi import APIRouter, Query

from labserver import limits
from labserver.lab.calibrations import CalibrationHistory
from labserver.service.api.access import Operator
from labserver.service.api.errors import documented
from labserver.service.api.parameters import After, Id, Limit, TheLab
from labserver.specs.calibrations import CalibrationDiff, CalibrationSummary, CalibrationVersion
from labserver.specs.jobs import Page

router = APIRouter(prefix="/calibrations", tags=["calibrations"], responses=documented(404, 422))


@router.get("")
def list_calibrations(
    lab: TheLab, after: After = None, limit: Limit = 50
) -> Page[CalibrationSummary]:
    """Newest first. The newest is the active one."""
    return CalibrationHistory(lab).page(after, limit)


@router.get("/active")
def read_active_calibration(lab: TheLab) -> CalibrationVersion:
    return CalibrationHistory(lab).version()


@router.get("/diff")
def compare_calibrations(
    lab: TheLab,
    old: Annotated[
        int | None, Query(ge=1, le=limits.ID, description="Default: the one before `new`.")
    ] = None,
    new: Annotated[
        int | None, Query(ge=1, le=limits.ID, description="Default: the active one.")
    ] = None,
) -> CalibrationDiff:
    """Every value that differs between two versions."""
    return CalibrationHistory(lab).diff(old, new)


@router.get("/{calibration_id}")
def read_calibration(lab: TheLab, calibration_id: Id) -> CalibrationVersion:
    return CalibrationHistory(lab).version(calibration_id)


@router.post("/{calibration_id}/rollback", responses=documented(409))
def roll_back_calibration(caller: Operator, lab: TheLab, calibration_id: Id) -> CalibrationVersion:
    """Add a copy of this version as the active one. A running job takes it up at its next epoch."""
    return CalibrationHistory(lab).roll_back(calibration_id, caller.name)
