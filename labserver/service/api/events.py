"""A job as a stream of server-sent events. They are read from the database, so none is lost."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query
from fastapi.concurrency import run_in_threadpool
from sse_starlette import EventSourceResponse, ServerSentEvent

from labserver import limits
from labserver.errors import NotFoundError, TokenError
from labserver.lab.store import Store
from labserver.lab.store.database import OUTAGES
from labserver.service.api.access import Reader
from labserver.service.api.errors import documented
from labserver.service.api.parameters import Id, TheLab
from labserver.specs.jobs import Epoch, JobSummary, Page
from labserver.specs.service import Caller

router = APIRouter(tags=["jobs"], responses=documented(404, 422))
_POLL_S = 0.2
_RETRY_MS = 1000
_EPOCHS_AT_ONCE = 200


@router.get(
    "/jobs/{job_id}/events",
    response_class=EventSourceResponse,
    responses={200: {"description": "Events.", "content": {"text/event-stream": {}}}},
)
def stream_events(
    caller: Reader,
    lab: TheLab,
    job_id: Id,
    after: Annotated[int, Query(ge=0, le=limits.ID, description="An epoch's cursor.")] = 0,
    last_event_id: Annotated[int | None, Header(ge=0, le=limits.ID)] = None,
    detail: Annotated[bool, Query(description="False leaves out angles and states.")] = True,
) -> EventSourceResponse:
    """An `epoch` event for each epoch, with its cursor as the id; a `job` event for each change.

    The stream closes after the `job` event of a job that has ended, and when the token is
    revoked or the job deleted. Last-Event-ID overrides `after`.
    """
    lab.store.jobs.summary(job_id)
    cursor = after if last_event_id is None else last_event_id
    return EventSourceResponse(_events(lab.store, caller, job_id, cursor, detail))


async def _events(
    store: Store, caller: Caller, job_id: int, cursor: int, detail: bool
) -> AsyncIterator[ServerSentEvent]:
    def read() -> tuple[JobSummary, Page[Epoch]]:
        if caller.name is not None:
            store.tokens.check(caller.name)
        # The job first: if it has ended, the epochs read after it are all that there will be.
        job = store.jobs.summary(job_id)
        if job.epochs <= cursor:
            return job, Page(items=[], next=None)
        return job, store.epochs.page(job_id, cursor, _EPOCHS_AT_ONCE, detail=detail)

    sent = None
    # The stream closes, and the reader comes back: for the rest, or to be told what is wrong.
    with suppress(TokenError, NotFoundError, *OUTAGES):
        while sent is None or not sent.state.has_ended:
            job, page = await run_in_threadpool(read)
            for epoch in page.items:
                cursor = epoch.cursor
                yield ServerSentEvent(epoch.model_dump_json(), event="epoch", id=str(cursor))
            if page.next is not None:
                continue
            if job != sent:
                sent = job
                yield ServerSentEvent(job.model_dump_json(), event="job", retry=_RETRY_MS)
            if not job.state.has_ended:
                await asyncio.sleep(_POLL_S)
