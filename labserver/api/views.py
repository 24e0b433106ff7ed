"""Routes that work a view out of a stored job."""

from typing import Annotated

from fastapi import APIRouter, Query

from labserver.api.errors import documented
from labserver.api.parameters import Id, Index, TheLab
from labserver.exports.views import curves, grid, training
from labserver.exports.views.source import Choice, Source
from labserver.loading import load
from labserver.specs.views import Curves, Grid, LayerState, Pulses, TrainingProblem

router = APIRouter(prefix="/jobs/{job_id}", tags=["views"], responses=documented(404, 409, 422))


@router.get("/curves")
def read_curves(lab: TheLab, job_id: Id, after: Index = 0) -> Curves:
    """The epochs' values by run: far smaller than the epochs themselves."""
    return curves.curves(Source.of(lab, job_id), after)


@router.get("/problem")
def read_problem(lab: TheLab, job_id: Id) -> TrainingProblem:
    """A training's network, its inputs, and the exact value where that is known."""
    return training.problem(Source.of(lab, job_id))


@router.get("/states")
def read_states(
    lab: TheLab,
    job_id: Id,
    run: Index = 0,
    epoch: Index = 0,
    input: Index = 0,  # noqa: A002
) -> list[LayerState]:
    """Each layer's state in one epoch of a training, beside what it should be."""
    return training.states(Source.of(lab, job_id), Choice(run=run, epoch=epoch, input=input))


@router.get("/pulses")
def read_pulses(lab: TheLab, job_id: Id, choice: Annotated[Choice, Query()]) -> Pulses:
    """The samples of one circuit that the rack played, compiled again from what was stored."""
    view: Pulses = load("labserver.exports.views.pulses").pulses(Source.of(lab, job_id), choice)
    return view


@router.get("/grid")
def read_grid(lab: TheLab, job_id: Id) -> Grid:
    """A sweep's axes, and the numbers of each point that has finished."""
    return grid.grid(Source.of(lab, job_id))
