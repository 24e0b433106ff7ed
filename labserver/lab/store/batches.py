"""The batches that jobs have sent to machines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import ColumnElement, Connection, Engine, func, select, update

from labserver.lab.store.log import note, storable
from labserver.lab.store.paging import paged
from labserver.lab.store.tables import batches, now
from labserver.specs.jobs import Page
from labserver.specs.machines import Batch, BatchState

_OUT = BatchState.SENDING, BatchState.SENT
IS_OUT = batches.c.state.in_(_OUT)


@dataclass(frozen=True)
class Entry:
    """One batch, as it stood when it was read. Entries are equal if they are of the same batch."""

    id: int
    job_id: int | None = field(compare=False)
    machine: str = field(compare=False)
    tag: str = field(compare=False)
    remote_id: str | None = field(compare=False)
    state: BatchState = field(compare=False)
    shots: int = field(compare=False)
    circuits: Sequence[int] = field(compare=False)
    """Their places in the request."""
    counts: Sequence[Mapping[str, int]] = field(compare=False)

    @property
    def is_out(self) -> bool:
        return self.state in _OUT


class Batches:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def where(self, *conditions: ColumnElement[bool]) -> list[Entry]:
        columns = batches.c["id", "job_id", "machine", "tag", "remote_id", "state", "shots"]
        query = select(*columns, batches.c.circuits, batches.c.counts).where(*conditions)
        with self._engine.connect() as connection:
            rows = connection.execute(query.order_by(batches.c.id)).all()
        return [
            Entry(*row[:5], BatchState(row.state), row.shots, row.circuits or (), row.counts or ())
            for row in rows
        ]

    def abandoned(self) -> list[Entry]:
        """Those that are still with their providers, though no job will collect them."""
        return self.where(IS_OUT, batches.c.key.is_(None))

    def mark_withdrawn(self, entry: Entry, message: str) -> None:
        change = update(batches).where(batches.c.id == entry.id, IS_OUT)
        change = change.values(state=BatchState.WITHDRAWN, ended_at=now())
        with self._engine.begin() as connection:
            if job_id := connection.scalar(change.returning(batches.c.job_id)):
                note(connection, job_id, message)

    def mark_sent(self, entry: Entry, remote_id: str | None) -> None:
        change = update(batches).where(batches.c.id == entry.id, IS_OUT)
        values = {"state": BatchState.SENT, "remote_id": remote_id and storable(remote_id)}
        with self._engine.begin() as connection:
            connection.execute(change.values(values))

    def page(self, job_id: int, after: int, limit: int) -> Page[Batch]:
        left_out = {"key", "size", "circuits", "counts"}
        columns = (column for column in batches.c if column.name not in left_out)
        query = select(*columns, batches.c.size.label("circuits")).order_by(batches.c.id)
        own = query.where(batches.c.job_id == job_id, batches.c.id > after)
        rows, last = paged(self._engine, own, limit, "id")
        return Page[Batch](items=[Batch(**row) for row in rows], next=last)

    def totals(self, job_id: int) -> dict[str, Any]:
        """How many batches and circuits the job has sent, and how many shots have come back."""
        arrived = batches.c.remote_id.is_not(None) | (batches.c.state != BatchState.FAILED)
        sums = (func.sum(column) for column in (batches.c.size, batches.c.returned_shots))
        with self._engine.connect() as connection:
            query = select(func.count(), *sums).where(batches.c.job_id == job_id, arrived)
            found = (int(each or 0) for each in connection.execute(query).one())
        return dict(zip(("batches", "circuits", "shots"), found, strict=True))


def let_go_of_batches(connection: Connection, job_id: int) -> None:
    """The job has no more use for their counts. One that is still out is now abandoned."""
    own = update(batches).where(batches.c.job_id == job_id, batches.c.key.is_not(None))
    connection.execute(own.values(key=None, circuits=None, counts=None))
