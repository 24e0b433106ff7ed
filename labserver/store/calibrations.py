"""Versions of the calibration. They are only ever added, and the last is the active one."""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Engine, insert, select

from labserver.errors import NotFoundError
from labserver.store.tables import calibrations


class StoredCalibration(NamedTuple):
    id: int
    document: dict[str, Any]


def job_source(job_id: int) -> str:
    return f"job {job_id}"


class Calibrations:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def add(self, document: dict[str, Any], source: str) -> None:
        with self._engine.begin() as connection:
            connection.execute(insert(calibrations).values(document=document, source=source))

    def get(self, calibration_id: int) -> StoredCalibration:
        if found := self._last(calibrations.c.id == calibration_id):
            return found
        raise NotFoundError(f"there is no calibration {calibration_id}")

    def active(self) -> StoredCalibration:
        if found := self._last():
            return found
        raise NotFoundError("there is no calibration yet")

    def last_from(self, source: str) -> StoredCalibration | None:
        return self._last(calibrations.c.source == source)

    def _last(self, *conditions: ColumnElement[bool]) -> StoredCalibration | None:
        query = select(calibrations.c.id, calibrations.c.document).where(*conditions)
        with self._engine.connect() as connection:
            row = connection.execute(query.order_by(calibrations.c.id.desc()).limit(1)).first()
        return StoredCalibration(*row) if row else None
