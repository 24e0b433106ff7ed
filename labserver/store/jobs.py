"""Adding jobs, and reading them."""

from typing import Any

from sqlalchemy import Engine, Row, Select, insert, select

from labserver import __version__
from labserver.errors import NotFoundError
from labserver.specs.jobs import Estimate, Job, JobState, JobSummary, Page
from labserver.store.tables import checkpoints, job_contents, jobs, parts


class Jobs:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def add(self, estimate: Estimate) -> int:
        spec = estimate.spec
        job = insert(jobs).values(
            name=spec["name"],
            kind=spec["kind"],
            priority=spec["priority"],
            state=JobState.QUEUED,
            needs_rack=estimate.needs_rack,
            simulated=estimate.simulated,
            steps=estimate.steps,
            software_version=__version__,
        )
        with self._engine.begin() as connection:
            job_id: int = connection.execute(job.returning(jobs.c.id)).scalar_one()
            connection.execute(insert(job_contents).values(job_id=job_id, spec=spec))
            connection.execute(insert(checkpoints).values(job_id=job_id))
        return job_id

    def get(self, job_id: int) -> Job:
        query = select(jobs, job_contents.c.spec, job_contents.c.result).join(job_contents)
        return Job(**self._one(query, job_id)._mapping)

    def summary(self, job_id: int) -> JobSummary:
        return JobSummary(**self._one(select(jobs), job_id)._mapping)

    def setup(self, job_id: int) -> dict[str, Any]:
        """The device and the station's snapshot, as they were when the job started."""
        query = select(job_contents.c.device, job_contents.c.station).join(jobs)
        return self._one(query, job_id)._asdict()

    def page(self, after: int | None, limit: int) -> Page[JobSummary]:
        """Newest first."""
        query = select(jobs).order_by(jobs.c.id.desc()).limit(limit + 1)
        if after is not None:
            query = query.where(jobs.c.id < after)
        with self._engine.connect() as connection:
            rows = connection.execute(query).mappings().all()
        items = [JobSummary(**row) for row in rows[:limit]]
        return Page[JobSummary](items=items, next=items[-1].id if len(rows) > limit else None)

    def checkpoint(self, job_id: int) -> dict[str, Any] | None:
        query = select(checkpoints.c.document).join(jobs)
        document: dict[str, Any] | None = self._one(query, job_id).document
        return document

    def parts(self, job_id: int) -> dict[int, dict[str, Any]]:
        query = select(parts.c.number, parts.c.document).where(parts.c.job_id == job_id)
        with self._engine.connect() as connection:
            return {
                row.number: row.document for row in connection.execute(query.order_by("number"))
            }

    def _one(self, query: Select[*tuple[Any, ...]], job_id: int) -> Row[*tuple[Any, ...]]:
        with self._engine.connect() as connection:
            row = connection.execute(query.where(jobs.c.id == job_id)).first()
        if row is None:
            raise NotFoundError(f"there is no job {job_id}")
        return row
