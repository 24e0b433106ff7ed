"""A job's way from queued to ended. Every write of a worker holds only while it has the claim."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import Connection, Engine, Row, func, insert, select, update

from labserver.errors import ConflictError
from labserver.specs.jobs import JobState
from labserver.store.calibrations import job_source
from labserver.store.tables import calibrations, checkpoints, epochs, job_contents, jobs, now, parts


class Claim(NamedTuple):
    job_id: int
    worker: str


class LostClaimError(ConflictError):
    """The job has been taken from this worker."""


class NewEpoch(NamedTuple):
    run: int
    epoch: int
    value: float
    shots: int
    calibration_id: int | None
    detail: dict[str, Any]
    """The other fields of the epoch's document."""


@dataclass(frozen=True)
class Step:
    """A piece of work that is stored whole or not at all."""

    steps_done: int
    checkpoint: dict[str, Any] | None = None
    """All that the job needs to go on from here."""
    epochs: Sequence[NewEpoch] = ()
    parts: Mapping[int, dict[str, Any]] = field(default_factory=dict)
    value: float | None = None
    calibration: dict[str, Any] | None = None
    """Becomes the active one."""


class Queue:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def claim(self, worker: str, *, rack: bool, job_id: int | None = None) -> Claim | None:
        """Take the most urgent queued job that needs the rack, or the most urgent that does not."""
        waiting = select(jobs.c.id).where(
            jobs.c.state == JobState.QUEUED, jobs.c.needs_rack == rack
        )
        if job_id is not None:
            waiting = waiting.where(jobs.c.id == job_id)
        first = waiting.order_by(jobs.c.priority.desc(), jobs.c.id).limit(1)
        take = update(jobs).values(
            state=JobState.RUNNING,
            worker=worker,
            started_at=func.coalesce(jobs.c.started_at, now()),
        )
        with self._engine.begin() as connection:
            while (found := connection.scalar(first)) is not None:
                still_queued = take.where(jobs.c.id == found, jobs.c.state == JobState.QUEUED)
                if connection.execute(still_queued).rowcount:
                    return Claim(found, worker)
        return None

    def record_setup(
        self,
        claim: Claim,
        calibration_id: int,
        simulated: bool,
        device: dict[str, Any],
        station: dict[str, Any] | None,
    ) -> None:
        with self._engine.begin() as connection:
            self._change(connection, claim, calibration_id=calibration_id, simulated=simulated)
            self._set_contents(connection, claim, device=device, station=station)

    def commit(self, claim: Claim, step: Step) -> None:
        changes: dict[str, Any] = {} if step.value is None else {"value": step.value}
        with self._engine.begin() as connection:
            total = jobs.c.epochs + len(step.epochs)
            job = self._change(
                connection, claim, steps_done=step.steps_done, epochs=total, **changes
            )
            checkpoint = update(checkpoints).where(checkpoints.c.job_id == claim.job_id)
            connection.execute(checkpoint, {"document": step.checkpoint})
            shared = {"job_id": claim.job_id, "created_at": now()}
            numbered = enumerate(step.epochs, start=job.epochs - len(step.epochs) + 1)
            if rows := [shared | epoch._asdict() | {"cursor": n} for n, epoch in numbered]:
                connection.execute(insert(epochs), rows)
            for number, document in step.parts.items():
                part = {"job_id": claim.job_id, "number": number, "document": document}
                connection.execute(insert(parts), part)
            if step.calibration is not None:
                version = {"document": step.calibration, "source": job_source(claim.job_id)}
                connection.execute(insert(calibrations), version)

    def finish(
        self, claim: Claim, result: dict[str, Any] | None, value: float | None, error: str | None
    ) -> None:
        """End the job: as failed if there is an `error`."""
        changes: dict[str, Any] = {} if value is None else {"value": value}
        if error is None:
            changes["steps_done"] = jobs.c.steps
        state = JobState.SUCCEEDED if error is None else JobState.FAILED
        with self._engine.begin() as connection:
            self._change(
                connection,
                claim,
                state=state,
                error=error,
                finished_at=now(),
                worker=None,
                **changes,
            )
            self._set_contents(connection, claim, result=result)

    def release(self, claim: Claim, state: JobState) -> None:
        with self._engine.begin() as connection:
            self._change(connection, claim, state=state, worker=None)

    def _change(self, connection: Connection, claim: Claim, **values: Any) -> Row[int]:
        held = update(jobs).where(jobs.c.id == claim.job_id, jobs.c.worker == claim.worker)
        row = connection.execute(held.values(values).returning(jobs.c.epochs)).first()
        if row is None:
            raise LostClaimError(f"job {claim.job_id} is no longer this worker's")
        return row

    def _set_contents(self, connection: Connection, claim: Claim, **values: Any) -> None:
        contents = update(job_contents).where(job_contents.c.job_id == claim.job_id)
        connection.execute(contents.values(values))
