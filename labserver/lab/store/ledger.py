"""A running job's own batches. All that it knows of a request is here, and so outlasts a crash."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, func, insert, select, update

from labserver.lab.store import Store
from labserver.lab.store.batches import Entry
from labserver.lab.store.queue import Claim, count_as_progress
from labserver.lab.store.tables import batches, now
from labserver.specs.machines import BatchState

_MOST_SAMPLES = 50


@dataclass(frozen=True)
class Ledger:
    """`key` names a request: circuits that are wanted together, in one batch or in several."""

    store: Store
    claim: Claim
    machine: str

    def entries(self, key: str) -> list[Entry]:
        return self.store.batches.where(self._of(key))

    def open(self, key: str, circuits: Sequence[int], shots: int) -> Entry:
        """Record a batch that is about to be sent. Raises LostClaimError."""
        row = insert(batches).values(
            job_id=self.claim.job_id,
            machine=self.machine,
            key=key,
            tag=f"labserver-{uuid.uuid4().hex}",
            state=BatchState.SENDING,
            size=len(circuits),
            shots=shots,
            circuits=list(circuits),
        )
        with self.store.engine.begin() as connection:
            count_as_progress(connection, self.claim, is_progress=False)
            batch_id = connection.scalar(row.returning(batches.c.id))
        return self.store.batches.where(batches.c.id == batch_id)[0]

    def mark_sent(self, entry: Entry, remote_id: str | None) -> None:
        self.store.batches.mark_sent(entry, remote_id)

    def mark_waiting(self) -> None:
        """A crash during a provider's queue is no fault of the job's, and does not count."""
        with self.store.engine.begin() as connection:
            count_as_progress(connection, self.claim)

    def close(
        self, entry: Entry, state: BatchState, counts: Sequence[Mapping[str, int]] = ()
    ) -> None:
        shots = sum(sum(each.values()) for each in counts)
        values = {"state": state, "counts": list(counts), "returned_shots": shots}
        with self.store.engine.begin() as connection:
            count_as_progress(connection, self.claim, is_progress=shots > 0)
            own = update(batches).where(batches.c.id == entry.id)
            connection.execute(own.values(values | {"ended_at": now()}))

    def discard(self, key: str) -> None:
        """Forget a request's counts, so that it is played again."""
        with self.store.engine.begin() as connection:
            connection.execute(update(batches).where(self._of(key)).values(key=None, counts=None))

    def exchange_readout(
        self, key: str, sample: Mapping[str, Sequence[int]], fresh_s: float
    ) -> list[dict[str, list[int]]]:
        """Store the misreadings that came with a request, and return the job's earlier ones.

        Those are newest first, and were sent no more than `fresh_s` before this one came back.
        """
        span = select(func.min(batches.c.id), func.max(batches.c.ended_at)).where(self._of(key))
        document = {qubit: list(counts) for qubit, counts in sample.items()}
        with self.store.engine.begin() as connection:
            first, ended_at = connection.execute(span).one()
            connection.execute(update(batches).where(batches.c.id == first), {"readout": document})
            earlier = select(batches.c.readout).where(
                batches.c.job_id == self.claim.job_id,
                batches.c.id < first,
                batches.c.readout.is_not(None),
                batches.c.sent_at >= ended_at - timedelta(seconds=fresh_s),
            )
            newest_first = earlier.order_by(batches.c.id.desc()).limit(_MOST_SAMPLES)
            return list(connection.scalars(newest_first))

    def log(self, message: str) -> None:
        self.store.log.add(self.claim.job_id, message)

    def report_trouble(self, reason: str | None) -> None:
        self.store.machines.report_trouble(self.machine, reason)

    def _of(self, key: str) -> ColumnElement[bool]:
        return (batches.c.job_id == self.claim.job_id) & (batches.c.key == key)
