"""A job's way from queued to ended. A worker can write only while it holds the job's claim."""

import logging
from collections.abc import Mapping
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Engine, Row, delete, func, insert, select, update

from labserver.errors import ConflictError
from labserver.lab.store import snapshots
from labserver.lab.store.batches import let_go_of_batches
from labserver.lab.store.calibrations import job_source
from labserver.lab.store.epoch_writing import add_epochs, finite
from labserver.lab.store.log import note, storable
from labserver.lab.store.packing import packed
from labserver.lab.store.steps import Step
from labserver.lab.store.tables import (
    calibrations,
    checkpoints,
    chunks,
    job_contents,
    jobs,
    now,
    parts,
)
from labserver.specs.jobs import Action, JobState

MOST_SETBACKS = 5
"""A job fails at this many crashes and instrument faults with no progress between them."""

_HELD = jobs.c.epochs, jobs.c.steps_done, jobs.c.setbacks, jobs.c.request, jobs.c.purified


class Lane(NamedTuple):
    """A queue of its own: the rack's, a machine's, or with neither that of computations."""

    rack: bool = False
    machine: str | None = None

    def __str__(self) -> str:
        return "rack" if self.rack else self.machine or "compute"


RACK, COMPUTE = Lane(rack=True), Lane()


class Claim(NamedTuple):
    job_id: int
    worker: str


class LostClaimError(ConflictError):
    """The job has been taken from this worker."""


class Queue:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def first(
        self, lane: Lane, *, job_id: int | None = None, ahead_of: int | None = None
    ) -> int | None:
        """The most urgent queued job of a lane.

        `job_id` admits that job alone, and `ahead_of` only those more urgent than that one.
        """
        query = select(jobs.c.id).where(jobs.c.state == JobState.QUEUED, _in(lane))
        if job_id is not None:
            query = query.where(jobs.c.id == job_id)
        if ahead_of is not None:
            bar = select(jobs.c.priority).where(jobs.c.id == ahead_of).correlate(None)
            query = query.where(jobs.c.priority > bar.scalar_subquery())
        with self._engine.connect() as connection:
            found: int | None = connection.scalar(
                query.order_by(jobs.c.priority.desc(), jobs.c.id).limit(1)
            )
        return found

    def claim(self, worker: str, lane: Lane, *, job_id: int | None = None) -> Claim | None:
        """Take the job that `first` names. Of workers that try at once, one gets it."""
        take = update(jobs).where(jobs.c.state == JobState.QUEUED)
        take = take.values(
            state=JobState.RUNNING,
            worker=worker,
            started_at=func.coalesce(jobs.c.started_at, now()),
        )
        while (found := self.first(lane, job_id=job_id)) is not None:
            with self._engine.begin() as connection:
                taken = take.where(jobs.c.id == found).returning(jobs.c.steps_done)
                if (done := connection.scalar(taken)) is not None:
                    note(connection, found, f"going on from step {done}" if done else "started")
                    return Claim(found, worker)
        return None

    def waiting_machines(self) -> list[str]:
        """Those that a queued job is for."""
        waits = jobs.c.state == JobState.QUEUED, jobs.c.machine.is_not(None)
        with self._engine.connect() as connection:
            return list(connection.scalars(select(jobs.c.machine).where(*waits).distinct()))

    def claims(self, lane: Lane | None = None) -> list[Claim]:
        query = select(jobs.c.id, jobs.c.worker).where(jobs.c.state == JobState.RUNNING)
        if lane is not None:
            query = query.where(_in(lane))
        with self._engine.connect() as connection:
            return [Claim(*row) for row in connection.execute(query)]

    def record_setup(
        self,
        claim: Claim,
        calibration_id: int,
        simulated: bool,
        device: dict[str, Any],
        station: dict[str, Any] | None,
    ) -> None:
        with self._engine.begin() as connection:
            _change(connection, claim, calibration_id=calibration_id, simulated=simulated)
            _set_contents(connection, claim, device=device, station=None)
            snapshots.save(connection, claim.job_id, station)

    def request(self, claim: Claim) -> Action | None:
        """The pause or the cancellation that has been asked for, if any."""
        query = select(jobs.c.request).where(jobs.c.id == claim.job_id)
        with self._engine.connect() as connection:
            asked = connection.scalar(query)
        return Action(asked) if asked else None

    def keep_chunks(self, claim: Claim, measured: Mapping[str, bytes]) -> None:
        rows = [{"job_id": claim.job_id, "key": k, "data": data} for k, data in measured.items()]
        with self._engine.begin() as connection:
            count_as_progress(connection, claim)
            connection.execute(insert(chunks), rows)

    def commit(self, claim: Claim, step: Step) -> Action | None:
        """Store a step. Returns the pause or the cancellation that has been asked for, if any."""
        with self._engine.begin() as connection:
            job = _change(connection, claim)
            progress = step.steps_done > job.steps_done or step.epochs or step.parts
            _change(
                connection,
                claim,
                steps_done=step.steps_done,
                steps=step.steps or jobs.c.steps,
                epochs=job.epochs + len(step.epochs),
                setbacks=0 if progress else job.setbacks,
                purified=_lowest_purified(job.purified, step),
                **_value(step.value),
            )
            if not step.is_progress_only:
                checkpoint = update(checkpoints).where(checkpoints.c.job_id == claim.job_id)
                connection.execute(checkpoint, {"document": step.checkpoint})
                drop_chunks(connection, claim.job_id)
            add_epochs(connection, claim.job_id, job.epochs, step.epochs)
            if step.parts:
                rows = [{"number": n, "document": packed(part)} for n, part in step.parts.items()]
                connection.execute(insert(parts).values(job_id=claim.job_id), rows)
            if step.calibration is not None:
                version = {"document": step.calibration, "source": job_source(claim.job_id)}
                connection.execute(insert(calibrations), version | step.provenance._asdict())
        return Action(job.request) if job.request else None

    def finish(
        self, claim: Claim, result: dict[str, Any] | None, value: float | None, error: str | None
    ) -> None:
        """End the job: as cancelled if that was asked for, or as failed if there is an `error`."""
        with self._engine.begin() as connection:
            if _change(connection, claim).request == Action.CANCEL:
                _let_go(connection, claim, JobState.CANCELLED, "cancelled", **_value(value))
            elif error is None:
                ended = {"steps_done": jobs.c.steps, "value": None, **_value(value)}
                _let_go(connection, claim, JobState.SUCCEEDED, "succeeded", **ended)
            else:
                ended = {"error": storable(error), **_value(value)}
                _let_go(connection, claim, JobState.FAILED, f"failed: {error}", **ended)
            _set_contents(connection, claim, result=packed(result))
            job = update(jobs).where(jobs.c.id == claim.job_id)
            connection.execute(job.values(warning_count=_warning_count(result)))

    def release(self, claim: Claim, reason: str, *, setback: bool = False) -> None:
        """Put the job back in the queue, or pause or cancel it if that has been asked for."""
        with self._engine.begin() as connection:
            job = _change(connection, claim, setbacks=jobs.c.setbacks + int(setback))
            if setback:
                note(connection, claim.job_id, reason, logging.WARNING)
            if job.request:
                state = JobState.PAUSED if job.request == Action.PAUSE else JobState.CANCELLED
                _let_go(connection, claim, state, state)
            elif job.setbacks >= MOST_SETBACKS:
                error = storable(f"gave up after {job.setbacks} tries without progress: {reason}")
                _let_go(connection, claim, JobState.FAILED, f"failed: {error}", error=error)
            else:
                message = "queued again" if setback else f"queued again: {reason}"
                _let_go(connection, claim, JobState.QUEUED, message)


def drop_chunks(connection: Connection, job_id: int) -> None:
    """Drop what the rack or a machine has measured of the job's unfinished step."""
    connection.execute(delete(chunks).where(chunks.c.job_id == job_id))
    let_go_of_batches(connection, job_id)


def count_as_progress(connection: Connection, claim: Claim, *, is_progress: bool = True) -> None:
    """Forgive the job its setbacks so far. Raises LostClaimError in any case."""
    _change(connection, claim, setbacks=0 if is_progress else jobs.c.setbacks)


def _in(lane: Lane) -> ColumnElement[bool]:
    return (jobs.c.needs_rack == lane.rack) & (jobs.c.machine == lane.machine)


def _change(connection: Connection, claim: Claim, **values: Any) -> Row[*tuple[Any, ...]]:
    """Lock the job's row, and change it."""
    held = update(jobs).where(jobs.c.id == claim.job_id, jobs.c.worker == claim.worker)
    change = held.values({"worker": claim.worker} | values)
    row = connection.execute(change.returning(*_HELD)).first()
    if row is None:
        raise LostClaimError(f"job {claim.job_id} is no longer this worker's")
    return row


def _let_go(
    connection: Connection, claim: Claim, state: JobState, message: str, **values: Any
) -> None:
    values |= {"finished_at": now() if state.has_ended else None, "request": None, "worker": None}
    _change(connection, claim, state=state, **values)
    if state in (JobState.SUCCEEDED, JobState.CANCELLED):
        drop_chunks(connection, claim.job_id)
    note(connection, claim.job_id, message)


def _set_contents(connection: Connection, claim: Claim, **values: Any) -> None:
    contents = update(job_contents).where(job_contents.c.job_id == claim.job_id)
    connection.execute(contents.values(values))


def _lowest_purified(so_far: float | None, step: Step) -> float | None:
    """Of a training's finished runs, the purified energy of the best."""
    found = [so_far, *(part.get("purified") for part in step.parts.values())]
    return min((each for each in found if each is not None), default=None)


def _value(value: float | None) -> dict[str, Any]:
    return {} if value is None else {"value": finite(value)}


def _warning_count(result: dict[str, Any] | None) -> int:
    """A result's own warnings, and those of its routines, its points and its fit."""
    if not result:
        return 0
    points = (point.get("result") for point in result.get("points", ()))
    inner = *result.get("routines", ()), *points, result.get("fit")
    return len(result.get("warnings") or ()) + sum(map(_warning_count, inner))
