"""Renaming, tagging, annotating and deleting jobs."""

import logging

from sqlalchemy import Connection, Engine, RowMapping, delete, insert, select, update

from labserver import limits
from labserver.errors import ConflictError, InputError
from labserver.lab.store import snapshots
from labserver.lab.store.batches import IS_OUT, let_go_of_batches
from labserver.lab.store.jobs import absence
from labserver.lab.store.log import note
from labserver.lab.store.space import Space
from labserver.lab.store.tables import batches, deleted_jobs, job_contents, job_tags, jobs, metadata
from labserver.specs.jobs import JobState
from labserver.specs.labels import JobChange

_log = logging.getLogger("labserver.jobs")


class Housekeeping:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def change(
        self, job_id: int, change: JobChange, by: str | None = None, seen: int | None = None
    ) -> None:
        """Rename, annotate or tag a job. Its spec is unchanged, and its log keeps earlier names.

        `seen` is the version of the comment that a new one is meant to replace.
        """
        with self._engine.begin() as connection:
            job = _locked(connection, job_id)
            if job is None:
                raise absence(connection, job_id)
            if change.name not in (None, job["name"]):
                connection.execute(update(jobs).where(jobs.c.id == job_id).values(name=change.name))
                note(connection, job_id, f"renamed from {job['name']!r}{f' by {by}' if by else ''}")
            if change.comment is not None:
                _annotate(connection, job, change.comment.strip() or None, seen)
            _retag(connection, job_id, change)

    def delete(self, job_id: int, by: str | None = None) -> None:
        """Remove all of a job but the calibrations that it made. Repeating this changes nothing."""
        with self._engine.begin() as connection:
            job = _locked(connection, job_id)
            if job is None:
                if connection.scalar(select(deleted_jobs.c.id).where(deleted_jobs.c.id == job_id)):
                    return
                raise absence(connection, job_id)
            if job["state"] == JobState.RUNNING:
                raise ConflictError(f"job {job_id} is running; pause or cancel it first")
            # A batch that is still out outlasts its job, so that it can be withdrawn.
            let_go_of_batches(connection, job_id)
            out = update(batches).where(batches.c.job_id == job_id, IS_OUT)
            connection.execute(out.values(job_id=None))
            for table in reversed(metadata.sorted_tables):
                if "job_id" in table.c:
                    connection.execute(delete(table).where(table.c.job_id == job_id))
            connection.execute(delete(jobs).where(jobs.c.id == job_id))
            trace = {"id": job_id, "epochs": job["epochs"], "deleted_by": by}
            connection.execute(insert(deleted_jobs), trace)
        _log.info("job %d: deleted%s", job_id, f" by {by}" if by else "")
        snapshots.drop_unused(self._engine)
        Space(self._engine).reclaim()


def _locked(connection: Connection, job_id: int) -> RowMapping | None:
    """The job's row, locked by a write that changes nothing, which works on either database."""
    locking = update(jobs).where(jobs.c.id == job_id).values(state=jobs.c.state)
    return connection.execute(locking.returning(jobs)).mappings().first()


def _annotate(
    connection: Connection, job: RowMapping, comment: str | None, seen: int | None
) -> None:
    own, version = job_contents.c.job_id == job["id"], job["comment_version"]
    if comment == connection.scalar(select(job_contents.c.comment).where(own)):
        return
    if seen not in (None, version):
        raise ConflictError(f"the comment of job {job['id']} has changed since it was read")
    connection.execute(update(job_contents).where(own).values(comment=comment))
    row = update(jobs).where(jobs.c.id == job["id"])
    connection.execute(row.values(comment_version=version + 1))


def _retag(connection: Connection, job_id: int, change: JobChange) -> None:
    """Tags that differ only in case are one tag. Removing it and adding it respells it."""
    own = job_tags.c.job_id == job_id
    had = set(connection.scalars(select(job_tags.c.tag).where(own)))
    removed = {tag.casefold() for tag in change.remove_tags}
    wanted = {tag for tag in had if tag.casefold() not in removed}
    for tag in change.add_tags:
        if tag not in change.remove_tags and tag.casefold() not in map(str.casefold, wanted):
            wanted.add(tag)
    if len(wanted) > limits.TAGS:
        raise InputError(f"a job has at most {limits.TAGS} tags", "add_tags")
    connection.execute(delete(job_tags).where(own, job_tags.c.tag.in_(had - wanted)))
    if added := [{"job_id": job_id, "tag": tag} for tag in wanted - had]:
        connection.execute(insert(job_tags), added)
