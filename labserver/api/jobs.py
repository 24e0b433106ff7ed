"""Routes that submit and read jobs."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request

from labserver.errors import blaming
from labserver.jobs.intake import estimate
from labserver.lab import Lab
from labserver.readers.documents import parse_document
from labserver.specs.jobs import Epoch, Estimate, Job, JobSummary, Page, parse_job

router = APIRouter(prefix="/api/v1/jobs", tags=["jobs"])


def _lab(request: Request) -> Lab:
    lab: Lab = request.app.state.lab
    return lab


async def _body(request: Request) -> bytes:
    return await request.body()


TheLab = Annotated[Lab, Depends(_lab)]
JobId = Annotated[int, Path(ge=1, lt=2**31)]
Limit = Annotated[int, Query(ge=1, le=1000)]


def _estimate(lab: TheLab, body: Annotated[bytes, Depends(_body)]) -> Estimate:
    with blaming(""):
        document = parse_document(body)
    return estimate(parse_job(document), lab)


@router.post("", status_code=201)
def submit(lab: TheLab, job: Annotated[Estimate, Depends(_estimate)]) -> Job:
    """Queue a job. The body is a job file, in YAML or JSON."""
    return lab.store.jobs.get(lab.store.jobs.add(job))


@router.post("/validate")
def validate(job: Annotated[Estimate, Depends(_estimate)]) -> Estimate:
    """Check a job, and say what it would cost."""
    return job


@router.get("")
def list_jobs(
    lab: TheLab, after: Annotated[int | None, Query(ge=1, lt=2**31)] = None, limit: Limit = 50
) -> Page[JobSummary]:
    """Newest first."""
    return lab.store.jobs.page(after, limit)


@router.get("/{job_id}")
def read_job(lab: TheLab, job_id: JobId) -> Job:
    return lab.store.jobs.get(job_id)


@router.get("/{job_id}/setup")
def read_setup(lab: TheLab, job_id: JobId) -> dict[str, Any]:
    """The device and the station's snapshot, as they were when the job started."""
    return lab.store.jobs.setup(job_id)


@router.get("/{job_id}/epochs")
def list_epochs(
    lab: TheLab,
    job_id: JobId,
    after: Annotated[int, Query(ge=0, lt=2**53)] = 0,
    limit: Limit = 100,
) -> Page[Epoch]:
    lab.store.jobs.summary(job_id)
    return lab.store.epochs.page(job_id, after, limit)
