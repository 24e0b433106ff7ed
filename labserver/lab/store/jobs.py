"""Adding jobs, and reading them."""

import logging
from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import Connection, Engine, Row, Select, func, insert, select, union_all
from sqlalchemy.exc import IntegrityError

from labserver import __version__, limits
from labserver.errors import ConflictError, NotFoundError, QueueFullError
from labserver.lab.store import snapshots
from labserver.lab.store.log import note
from labserver.lab.store.packing import unpacked
from labserver.lab.store.paging import paged
from labserver.lab.store.tables import (
    checkpoints,
    chunks,
    deleted_jobs,
    job_contents,
    job_tags,
    jobs,
    parts,
)
from labserver.specs.jobs import Estimate, Job, JobState, JobSummary, Page, Part
from labserver.specs.machines import MachineReport

_UNFINISHED = [state for state in JobState if not state.has_ended]
_LAST_IDS = (select(func.coalesce(func.max(table.c.id), 0)) for table in (jobs, deleted_jobs))
_NEXT_ID = 1 + func.max(*(last.scalar_subquery() for last in _LAST_IDS))
"""The next job's id on SQLite, which would otherwise reuse the id of a deleted last job."""


class Idempotency(NamedTuple):
    key: str
    fingerprint: str
    """A hash of the job as it was submitted."""


def absence(connection: Connection, job_id: int) -> NotFoundError:
    trace = connection.execute(select(deleted_jobs).where(deleted_jobs.c.id == job_id)).first()
    if trace is None:
        return NotFoundError(f"there is no job {job_id}")
    by = f" by {trace.deleted_by}" if trace.deleted_by else ""
    return NotFoundError(f"job {job_id} was deleted on {trace.deleted_at:%Y-%m-%d}{by}")


class Jobs:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def add(
        self,
        estimate: Estimate,
        submitted_by: str | None = None,
        once: Idempotency | None = None,
        written: str | None = None,
        report: MachineReport | None = None,
    ) -> int:
        """Queue a job, unless one was queued under the key of `once`. Returns its id."""
        spec = estimate.spec
        job = insert(jobs).values(
            name=spec["name"],
            kind=spec["kind"],
            priority=spec["priority"],
            state=JobState.QUEUED,
            needs_rack=estimate.needs_rack,
            simulated=estimate.simulated,
            steps=estimate.steps,
            backend=estimate.backend,
            machine=report and report.name,
            quantity=estimate.quantity,
            software_version=__version__,
            submitted_by=submitted_by,
            idempotency_key=once and once.key,
            fingerprint=once and once.fingerprint,
        )
        if self._engine.dialect.name == "sqlite":
            job = job.values(id=_NEXT_ID)
        length = select(func.count()).where(jobs.c.state.in_(_UNFINISHED))
        try:
            with self._engine.begin() as connection:
                job_id: int = connection.execute(job.returning(jobs.c.id)).scalar_one()
                if connection.execute(length).scalar_one() > limits.QUEUE_LENGTH:
                    raise QueueFullError(f"the queue is full, at {limits.QUEUE_LENGTH:,} jobs")
                contents = {"job_id": job_id, "spec": spec, "gate_order": estimate.gate_order}
                contents |= {
                    "written": written,
                    "machine": report and report.model_dump(mode="json"),
                }
                connection.execute(insert(job_contents), contents)
                connection.execute(insert(checkpoints).values(job_id=job_id))
                for warning in estimate.warnings:
                    note(connection, job_id, warning, logging.WARNING)
        except IntegrityError:
            if once and (earlier := self.added_under(once)):
                return earlier
            raise
        return job_id

    def added_under(self, once: Idempotency) -> int | None:
        query = select(jobs.c.id, jobs.c.fingerprint).where(jobs.c.idempotency_key == once.key)
        with self._engine.connect() as connection:
            row = connection.execute(query).first()
        if row and row.fingerprint != once.fingerprint:
            raise ConflictError(f"this idempotency key was used for a different job, {row.id}")
        return int(row.id) if row else None

    def get(self, job_id: int) -> Job:
        query = select(jobs, *job_contents.c["spec", "result", "comment"]).join(job_contents)
        row = self._one(query, job_id)._asdict()
        return Job(**row | {"result": unpacked(row["result"])}, tags=self._tags([job_id])[job_id])

    def summary(self, job_id: int) -> JobSummary:
        return JobSummary(
            **self._one(select(jobs), job_id)._mapping, tags=self._tags([job_id])[job_id]
        )

    def written(self, job_id: int) -> tuple[dict[str, Any], str | None]:
        """The job's spec, and the text that was submitted for it."""
        spec, text = self._one(select(*job_contents.c["spec", "written"]).join(jobs), job_id)
        return spec, text

    def setup(self, job_id: int) -> dict[str, Any]:
        """The device and the station's snapshot at the job's start, and any machine's report."""
        query = select(*job_contents.c["device", "station", "machine"]).join(jobs)
        device, station, report = self._one(query, job_id)
        with self._engine.connect() as connection:
            found = {"device": device, "station": station or snapshots.load(connection, job_id)}
        return found | ({"machine_report": report} if report else {})

    def report(self, job_id: int) -> MachineReport | None:
        document = self._one(select(job_contents.c.machine).join(jobs), job_id).machine
        return MachineReport.model_validate(document) if document else None

    def device(self, job_id: int) -> dict[str, Any] | None:
        query = select(job_contents.c.device).join(jobs)
        device: dict[str, Any] | None = self._one(query, job_id).device
        return device

    def gate_order(self, job_id: int) -> list[str]:
        """The device's gates at submission. Empty unless the spec has angles in their order."""
        query = select(job_contents.c.gate_order).join(jobs)
        return list(self._one(query, job_id).gate_order or ())

    def page(
        self,
        after: int | None,
        limit: int,
        *,
        states: Collection[JobState] = (),
        kind: str | None = None,
        search: str | None = None,
        tag: str | None = None,
    ) -> Page[JobSummary]:
        """Newest first. `search` is any part of the name, and `tag` may be in any case."""
        query = select(jobs).order_by(jobs.c.id.desc())
        if after is not None:
            query = query.where(jobs.c.id < after)
        if states:
            query = query.where(jobs.c.state.in_(states))
        if kind:
            query = query.where(jobs.c.kind == kind)
        if search:
            query = query.where(jobs.c.name.icontains(search, autoescape=True))
        if tag:
            tagged = select(job_tags.c.job_id).where(job_tags.c.tag.in_(self._spellings(tag)))
            query = query.where(jobs.c.id.in_(tagged))
        rows, last = paged(self._engine, query, limit, "id")
        tags = self._tags([row["id"] for row in rows])
        items = [JobSummary(**row, tags=tags[row["id"]]) for row in rows]
        return Page[JobSummary](items=items, next=last)

    def counts(self) -> dict[JobState, int]:
        query = select(jobs.c.state, func.count()).group_by(jobs.c.state)
        with self._engine.connect() as connection:
            found = {row[0]: row[1] for row in connection.execute(query)}
        return {state: found.get(state, 0) for state in JobState}

    def epochs_stored(self) -> int:
        """How many epochs were ever stored. Deleted jobs count too, so that it never falls."""
        both = union_all(select(jobs.c.epochs), select(deleted_jobs.c.epochs)).subquery()
        with self._engine.connect() as connection:
            return int(connection.scalar(select(func.sum(both.c.epochs))) or 0)

    def checkpoint(self, job_id: int) -> dict[str, Any] | None:
        query = select(checkpoints.c.document).join(jobs)
        document: dict[str, Any] | None = self._one(query, job_id).document
        return document

    def parts(self, job_id: int) -> dict[int, dict[str, Any]]:
        query = select(parts.c.number, parts.c.document).where(parts.c.job_id == job_id)
        with self._engine.connect() as connection:
            rows = connection.execute(query.order_by("number"))
            return {row.number: unpacked(row.document) for row in rows}

    def part_page(self, job_id: int, after: int, limit: int) -> Page[Part]:
        query = select(parts.c.number, parts.c.document).order_by(parts.c.number)
        query = query.where(parts.c.job_id == job_id, parts.c.number > after)
        rows, last = paged(self._engine, query, limit, "number")
        items = [Part(number=row["number"], document=unpacked(row["document"])) for row in rows]
        return Page[Part](items=items, next=last)

    def chunks(self, job_id: int) -> dict[str, bytes]:
        query = select(chunks.c.key, chunks.c.data).where(chunks.c.job_id == job_id)
        with self._engine.connect() as connection:
            return {row.key: row.data for row in connection.execute(query)}

    def _one(self, query: Select[*tuple[Any, ...]], job_id: int) -> Row[*tuple[Any, ...]]:
        with self._engine.connect() as connection:
            row = connection.execute(query.where(jobs.c.id == job_id)).first()
            if row is None:
                raise absence(connection, job_id)
        return row

    def _spellings(self, tag: str) -> list[str]:
        """The stored tags that differ from this one only in case. SQLite folds only ASCII."""
        with self._engine.connect() as connection:
            stored = connection.scalars(select(job_tags.c.tag).distinct())
            return [each for each in stored if each.casefold() == tag.casefold()]

    def _tags(self, job_ids: list[int]) -> dict[int, list[str]]:
        tags: dict[int, list[str]] = {job_id: [] for job_id in job_ids}
        with self._engine.connect() as connection:
            rows = connection.execute(select(job_tags).where(job_tags.c.job_id.in_(job_ids)))
            for job_id, tag in sorted(map(tuple, rows)):
                tags[job_id].append(tag)
        return tags
