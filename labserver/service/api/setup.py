"""Routes that describe the lab, and the caller."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response

from labserver import limits
from labserver.errors import LabError
from labserver.jobs.reports.health import chip_health, health_revision
from labserver.lab.status import rack_status
from labserver.service.api.access import Reader
from labserver.service.api.errors import documented
from labserver.service.api.parameters import TheLab
from labserver.specs.health import ChipHealth
from labserver.specs.service import Caller, RackStatus
from sequences.device import Device

router = APIRouter(tags=["lab"])


@router.get("/device", responses=documented(409))
def read_device(lab: TheLab) -> Device:
    """The chip's design: its qubits, gates, working points and networks."""
    with suppress(LabError):
        return lab.calibration(lab.active_calibration_id()).calibration.applied_to(lab.device)
    return lab.device


@router.get(
    "/device/health",
    response_model=ChipHealth,
    responses={304: {"description": "Nothing has changed."}, **documented(404, 409, 422)},
)
def read_chip_health(
    lab: TheLab,
    response: Response,
    calibration: Annotated[
        int | None, Query(ge=1, le=limits.ID, description="Default: the active one.")
    ] = None,
    if_none_match: Annotated[str | None, Header(description="An earlier answer's ETag.")] = None,
) -> ChipHealth | Response:
    """The chip's values and benchmarks, each with its origin and time; and its frequency plan."""
    if if_none_match and if_none_match == f'"{health_revision(lab, calibration)}"':
        return Response(status_code=304, headers={"ETag": if_none_match})
    health = chip_health(lab, calibration)
    response.headers["ETag"] = f'"{health.revision}"'
    return health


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
