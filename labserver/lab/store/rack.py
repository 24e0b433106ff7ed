"""The rack's state, as its owner last reported it."""

from typing import Any

from sqlalchemy import Engine, select, update

from labserver.lab.store.log import storable
from labserver.lab.store.tables import now, rack
from labserver.specs.service import RackState


class RackRecord:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def report(
        self, state: RackState, reason: str | None = None, snapshot: dict[str, Any] | None = None
    ) -> None:
        """Store the rack's state. Without a new `snapshot`, the last one stays."""
        change = update(rack).values(
            state=state, reason=reason and storable(reason), updated_at=now()
        )
        with self._engine.begin() as connection:
            connection.execute(change.values(snapshot=snapshot) if snapshot else change)

    def count_fault(self) -> None:
        with self._engine.begin() as connection:
            connection.execute(update(rack).values(faults=rack.c.faults + 1))

    def read(self, *, snapshot: bool) -> dict[str, Any]:
        query = select(*(column for column in rack.c if snapshot or column.name != "snapshot"))
        with self._engine.connect() as connection:
            return {"snapshot": None} | connection.execute(query).one()._asdict()
