"""Routes that work a view out of a stored job."""

from typing import Annotated

from fastapi import APIRouter, Query

from labserver.errors import ConflictError
from labserver.jobs.exports import curves
from labserver.jobs.kinds import stored_job
from labserver.jobs.kinds.sweep import views as sweep
from labserver.jobs.kinds.train import views as training
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.lab import Lab
from labserver.loading import load
from labserver.service.api.errors import documented
from labserver.service.api.parameters import Id, Index, TheLab
from labserver.specs.views import Choice, Curves, Diagram, Grid, LayerState, Pulses, TrainingProblem

router = APIRouter(prefix="/jobs/{job_id}", tags=["views"], responses=documented(404, 409, 422))


@router.get("/curves")
def read_curves(lab: TheLab, job_id: Id, after: Index = 0) -> Curves:
    """The epochs' values by run: far smaller than the epochs themselves."""
    return curves.curves(stored_job(lab.store, job_id), after)


@router.get("/problem")
def read_problem(lab: TheLab, job_id: Id) -> TrainingProblem:
    """A training's network, its inputs, and the exact value where that is known."""
    return training.problem(_of_kind(lab, job_id, "train", "a network"))


@router.get("/states")
def read_states(
    lab: TheLab,
    job_id: Id,
    run: Index = 0,
    epoch: Index = 0,
    input: Index = 0,  # noqa: A002
) -> list[LayerState]:
    """Each layer's state in one epoch of a training, beside what it should be."""
    stored = _of_kind(lab, job_id, "train", "a network")
    return training.states(stored, Choice(run=run, epoch=epoch, input=input))


@router.get("/pulses")
def read_pulses(lab: TheLab, job_id: Id, choice: Annotated[Choice, Query()]) -> Pulses:
    """The samples of one circuit that the rack played, compiled again from what was stored."""
    view: Pulses = load("labserver.jobs.exports.pulses").pulses(
        stored_job(lab.store, job_id), choice
    )
    return view


@router.get("/diagram")
def read_diagram(lab: TheLab, job_id: Id) -> Diagram:
    """A circuit job's circuit as it is played: placed on the device, in the chip's operations."""
    stored = _of_kind(lab, job_id, "circuit", "a single circuit")
    view: Diagram = load("labserver.jobs.kinds.circuit.views").circuit_diagram(stored)
    return view


@router.get("/grid")
def read_grid(lab: TheLab, job_id: Id) -> Grid:
    """A sweep's axes, and the numbers of each point that has finished."""
    return sweep.grid(_of_kind(lab, job_id, "sweep", "a grid"))


def _of_kind(lab: Lab, job_id: int, kind: str, what: str) -> AnyStoredJob:
    stored = stored_job(lab.store, job_id, lab)
    if stored.job.kind != kind:
        raise ConflictError(f"only a {kind} job has {what}; this is a {stored.job.kind} job")
    return stored
