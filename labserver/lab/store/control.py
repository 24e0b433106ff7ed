"""Pause, resume and cancel. A running job is only asked; its worker acts when it next checks in."""

from typing import Any

from sqlalchemy import Engine, update

from labserver.errors import ConflictError
from labserver.lab.store.jobs import absence
from labserver.lab.store.log import note
from labserver.lab.store.queue import drop_chunks
from labserver.lab.store.tables import job_contents, jobs, now
from labserver.specs.jobs import Action, JobState

_DONE = {Action.PAUSE: "paused", Action.RESUME: "resumed", Action.CANCEL: "cancelled"}


class Control:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def apply(self, job_id: int, action: Action, by: str | None = None) -> None:
        """Pause, resume or cancel a job. Repeating a request changes nothing."""
        job = update(jobs).where(jobs.c.id == job_id)
        with self._engine.begin() as connection:
            # A write that changes nothing locks the row, on either database.
            locking = job.values(state=jobs.c.state).returning(jobs.c.state, jobs.c.request)
            row = connection.execute(locking).first()
            if row is None:
                raise absence(connection, job_id)
            changes = _changes(action, JobState(row.state), row.request)
            if changes is None:
                state = "being cancelled" if row.request == Action.CANCEL else row.state
                raise ConflictError(f"job {job_id} cannot be {_DONE[action]}: it is {state}")
            if not changes:
                return
            connection.execute(job.values(changes))
            if row.state == JobState.FAILED:
                contents = update(job_contents).where(job_contents.c.job_id == job_id)
                connection.execute(contents.values(result=None))
                connection.execute(job.values(warning_count=0))
            if changes.get("state") is JobState.CANCELLED:
                drop_chunks(connection, job_id)
            message = f"asked to {action}" if changes.get("request") else _DONE[action]
            note(connection, job_id, f"{message} by {by}" if by else message)


def _changes(action: Action, state: JobState, request: str | None) -> dict[str, Any] | None:
    """The columns that the action changes, or None if the job's state does not allow it."""
    if request == Action.CANCEL or state is JobState.CANCELLED:
        return {} if action is Action.CANCEL else None
    match action, state:
        case (Action.PAUSE, JobState.PAUSED) | (Action.RESUME, JobState.QUEUED):
            return {}
        case _, JobState.RUNNING:
            wanted = None if action is Action.RESUME else action
            return {} if wanted == request else {"request": wanted}
        case Action.PAUSE, JobState.QUEUED:
            return {"state": JobState.PAUSED}
        case Action.RESUME, JobState.PAUSED | JobState.FAILED:
            return {"state": JobState.QUEUED, "error": None, "finished_at": None, "setbacks": 0}
        case Action.CANCEL, JobState.QUEUED | JobState.PAUSED:
            return {"state": JobState.CANCELLED, "finished_at": now()}
    return None
