"""Routes that describe the lab, and the caller."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query

from labserver import limits
from labserver.errors import LabError
from labserver.jobs.reports.health import chip_health
from labserver.lab.status import rack_status
from labserver.service.api.access import Reader
from labserver.service.api.errors import documented
from labserver.service.api.parameters import TheLab
from labserver.specs.health import ChipHealth
from labserver.specs.service import Caller, RackStatus
from sequences.device import Device

router = APIRouter(tags=["lab"])


@router.get("/device")
def read_device(lab: TheLab) -> Device:
    """The chip's design: its qubits, gates, working points and networks."""
    with suppress(LabError):
        return lab.calibration().calibration.applied_to(lab.device)
    return lab.device


@router.get("/device/health", responses=documented(404, 422))
def read_chip_health(
    lab: TheLab,
    calibration: Annotated[
        int | None, Query(ge=1, le=limits.ID, description="Default: the active one.")
    ] = None,
) -> ChipHealth:
    """The chip's values and benchmarks, each with its origin and time; and its frequency plan."""
    return chip_health(lab, calibration)


@router.get("/instruments", responses=documented(422))
def read_instruments(
    lab: TheLab,
    snapshot: Annotated[bool, Query(description="False leaves the snapshot out.")] = True,
) -> RackStatus:
    """The rack's state, and its instruments' settings as last reported."""
    return rack_status(lab, snapshot=snapshot)


@router.get("/caller")
async def read_caller(caller: Reader) -> Caller:
    """Whom the server takes you for, and what you may do."""
    return caller
