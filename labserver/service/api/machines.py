"""Routes for the machines of machines.yaml."""

from typing import Annotated

from fastapi import APIRouter, Path

from labserver.loading import load
from labserver.machines import inquiry
from labserver.service.api.errors import documented
from labserver.service.api.parameters import After, Id, Limit, TheLab
from labserver.specs.jobs import Page
from labserver.specs.machines import MACHINE_NAME, Batch, MachineStatus, MachineView

router = APIRouter(tags=["machines"])
_FRESH_S = 600.0


@router.get("/machines")
def list_machines(lab: TheLab) -> list[MachineStatus]:
    """Each machine's queue, and what it last said of itself. None is asked."""
    return inquiry.statuses(lab)


@router.get("/machines/{name}", responses=documented(404, 409, 422))
def read_machine(lab: TheLab, name: Annotated[str, Path(pattern=MACHINE_NAME)]) -> MachineView:
    """Its qubits, couplings and errors. It is asked again if its report is ten minutes old."""
    report, warning = inquiry.ask(name, lab, fresh_s=_FRESH_S)
    positions = load("labserver.machines.remote.drawing").positions(report)
    return MachineView(report=report, positions=positions, warning=warning)


@router.get("/jobs/{job_id}/batches", responses=documented(404, 422))
def list_batches(lab: TheLab, job_id: Id, after: After = None, limit: Limit = 100) -> Page[Batch]:
    """What a job has sent to its machine, with the provider's ids, oldest first."""
    lab.store.jobs.summary(job_id)
    return lab.store.batches.page(job_id, after or 0, limit)
