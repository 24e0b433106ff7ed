"""Each job's log: its starts, pauses, faults and warnings."""

import logging

from sqlalchemy import Connection, Engine, insert, select

from labserver.lab.store.paging import paged
from labserver.lab.store.tables import job_log
from labserver.redaction import redacted
from labserver.specs.jobs import LogEntry, Page

_log = logging.getLogger("labserver.jobs")


def storable(text: str) -> str:
    """Without secrets, and with what a database refuses escaped: NUL, and half a surrogate pair."""
    return redacted(text).replace("\0", "\\0").encode(errors="backslashreplace").decode()


def note(connection: Connection, job_id: int, message: str, level: int = logging.INFO) -> None:
    """Add to a job's log, in the same transaction as the change that it tells of."""
    connection.execute(insert(job_log), {"job_id": job_id, "message": storable(message)})
    _log.log(level, "job %d: %s", job_id, message)


class JobLog:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def add(self, job_id: int, message: str) -> None:
        with self._engine.begin() as connection:
            note(connection, job_id, message)

    def page(self, job_id: int, after: int, limit: int) -> Page[LogEntry]:
        query = select(job_log).where(job_log.c.job_id == job_id, job_log.c.id > after)
        rows, last = paged(self._engine, query.order_by(job_log.c.id), limit, "id")
        return Page[LogEntry](items=[LogEntry(**row) for row in rows], next=last)
