"""Routes that submit, read and control jobs."""

import threading
from typing import Annotated, Any

from fastapi import APIRouter, Header, Query, Response

from labserver import limits
from labserver.jobs import drafts, exports, intake
from labserver.jobs.exports.tables import OfferedTable, offered
from labserver.jobs.kinds import stored_job
from labserver.jobs.written import written_job
from labserver.lab import Lab
from labserver.readers.text import decode
from labserver.service.api.access import Operator
from labserver.service.api.errors import documented
from labserver.service.api.openapi import CHANGE_BODY, DRAFT_BODY, JOB_BODY
from labserver.service.api.parameters import (
    After,
    ChangeBody,
    DraftBody,
    Id,
    JobBody,
    Limit,
    RawBody,
    TheLab,
)
from labserver.specs.base import Text
from labserver.specs.drafts import DraftCheck
from labserver.specs.jobs import (
    Action,
    Epoch,
    Estimate,
    Job,
    JobState,
    JobSummary,
    LogEntry,
    Page,
    Part,
    WrittenJob,
)

router = APIRouter(prefix="/jobs", tags=["jobs"], responses=documented(422))
_one = APIRouter(prefix="/{job_id}", responses=documented(404))
_exporting = threading.Lock()
"""Matplotlib, HDF5 and QCoDeS's datasets are not thread-safe."""

_Key = Annotated[
    str | None,
    Header(
        pattern=r"^[ -~]{1,255}$",
        description="A repeat of this request then returns the same job, and queues no other.",
    ),
]
_Only = Annotated[int | None, Query(ge=0, le=limits.ID)]


@router.post("", status_code=201, responses=documented(409, 413, 429), openapi_extra=JOB_BODY)
def submit_job(
    caller: Operator,
    lab: TheLab,
    spec: JobBody,
    body: RawBody,
    response: Response,
    idempotency_key: _Key = None,
) -> Job:
    """Queue a job. The body is a job file, in YAML or JSON."""
    job_id = intake.submit(spec, lab, caller.name, idempotency_key, decode(body))
    response.headers["Location"] = f"/api/v1/jobs/{job_id}"
    return lab.store.jobs.get(job_id)


@router.post("/validate", responses=documented(409, 413), openapi_extra=JOB_BODY)
def validate_job(lab: TheLab, spec: JobBody) -> Estimate:
    """Check a job, and say what it would cost. Nothing is queued."""
    return intake.estimate(spec, lab)


@router.post("/drafts/check", responses=documented(409, 413), openapi_extra=DRAFT_BODY)
def check_draft(_: Operator, lab: TheLab, draft: DraftBody) -> DraftCheck:
    """The dry run of a job's text and files; or its problems, each with its line."""
    return drafts.check(draft, lab)


@router.post(
    "/drafts/submit", status_code=201, responses=documented(409, 413, 429), openapi_extra=DRAFT_BODY
)
def submit_draft(caller: Operator, lab: TheLab, draft: DraftBody) -> JobSummary:
    """Queue a job from its text and files."""
    return lab.store.jobs.summary(drafts.submit(draft, lab, caller.name))


@router.get("")
def list_jobs(
    lab: TheLab,
    after: After = None,
    limit: Limit = 50,
    state: Annotated[list[JobState] | None, Query(description="May be repeated.")] = None,
    kind: Annotated[Text, Query()] = "",
    search: Annotated[Text, Query(description="Any part of the name.")] = "",
    tag: Annotated[Text, Query(description="In any case.")] = "",
) -> Page[JobSummary]:
    """Newest first. Queued jobs run by descending priority, then oldest first."""
    return lab.store.jobs.page(after, limit, states=state or (), kind=kind, search=search, tag=tag)


@_one.get("")
def read_job(lab: TheLab, job_id: Id) -> Job:
    return lab.store.jobs.get(job_id)


@_one.patch("", responses=documented(409, 413), openapi_extra=CHANGE_BODY)
def change_job(
    caller: Operator, lab: TheLab, job_id: Id, change: ChangeBody, comment_version: _Only = None
) -> Job:
    """Rename, tag or annotate a job, in any state.

    With `comment_version`, a new comment is refused if the job's is no longer that version.
    """
    lab.store.housekeeping.change(job_id, change, caller.name, comment_version)
    return lab.store.jobs.get(job_id)


@_one.delete("", status_code=204, responses=documented(409))
def delete_job(caller: Operator, lab: TheLab, job_id: Id) -> None:
    """Delete a job that is not running, for good. Calibrations that it made are kept."""
    lab.store.housekeeping.delete(job_id, caller.name)


@_one.get("/summary")
def read_summary(lab: TheLab, job_id: Id) -> JobSummary:
    """The job without its spec and result, which can be large."""
    return lab.store.jobs.summary(job_id)


@_one.get("/written")
def read_written(lab: TheLab, job_id: Id) -> WrittenJob:
    """The job as it was submitted, without the defaults of its `spec`, to start another from."""
    return written_job(lab.store, job_id)


@_one.get("/setup")
def read_setup(lab: TheLab, job_id: Id) -> dict[str, Any]:
    """The device and the station's snapshot, as they were when the job started."""
    return lab.store.jobs.setup(job_id)


@_one.get("/epochs")
def list_epochs(
    lab: TheLab,
    job_id: Id,
    after: After = None,
    limit: Limit = 100,
    detail: Annotated[bool, Query(description="False leaves out angles and states.")] = True,
    run: _Only = None,
    epoch: _Only = None,
) -> Page[Epoch]:
    """In the order stored. A page of large epochs has fewer than `limit`."""
    lab.store.jobs.summary(job_id)
    return lab.store.epochs.page(job_id, after or 0, limit, detail=detail, run=run, epoch=epoch)


@_one.get("/parts")
def list_parts(lab: TheLab, job_id: Id, after: After = None, limit: Limit = 100) -> Page[Part]:
    """The finished pieces of the result, which can be read while the job runs."""
    lab.store.jobs.summary(job_id)
    return lab.store.jobs.part_page(job_id, -1 if after is None else after, limit)


@_one.get("/log")
def read_log(lab: TheLab, job_id: Id, after: After = None, limit: Limit = 100) -> Page[LogEntry]:
    """Starts, pauses, crashes and instrument faults, oldest first."""
    lab.store.jobs.summary(job_id)
    return lab.store.log.page(job_id, after or 0, limit)


@_one.get("/tables")
def list_tables(lab: TheLab, job_id: Id) -> list[OfferedTable]:
    """The tables that can be exported so far. The first is the one that csv holds by default."""
    return offered(stored_job(lab.store, job_id))


@_one.get(
    "/export",
    response_class=Response,
    responses={200: {"description": "A file.", "content": {"*/*": {}}}} | documented(409),
)
def export_job(
    lab: TheLab,
    job_id: Id,
    form: Annotated[str, Query(alias="format", json_schema_extra={"enum": [*exports.FORMATS]})],
    table: Annotated[
        str | None, Query(description="For csv, netcdf and qcodes: only this one of its `tables`.")
    ] = None,
) -> Response:
    """The job as a file that other tools open."""
    with _exporting:
        file = exports.export(lab.store, job_id, form, table)
    headers = {"Content-Disposition": f'attachment; filename="{file.filename}"'}
    return Response(file.data, media_type=file.media_type, headers=headers)


@_one.post("/pause", responses=documented(409))
def pause_job(caller: Operator, lab: TheLab, job_id: Id) -> Job:
    """A running job pauses within seconds. Until then, its `request` says so."""
    return _control(lab, job_id, Action.PAUSE, caller.name)


@_one.post("/resume", responses=documented(409))
def resume_job(caller: Operator, lab: TheLab, job_id: Id) -> Job:
    """Queue a paused or a failed job, to go on from its last epoch."""
    return _control(lab, job_id, Action.RESUME, caller.name)


@_one.post("/cancel", responses=documented(409))
def cancel_job(caller: Operator, lab: TheLab, job_id: Id) -> Job:
    """A running job ends within seconds. Its epochs are kept."""
    return _control(lab, job_id, Action.CANCEL, caller.name)


def _control(lab: Lab, job_id: int, action: Action, by: str | None) -> Job:
    lab.store.control.apply(job_id, action, by)
    return lab.store.jobs.get(job_id)


router.include_router(_one)
