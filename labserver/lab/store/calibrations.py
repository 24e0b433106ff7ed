"""Versions of the calibration. They are only ever added, and the last is the active one."""

from typing import Any, NamedTuple, TypeAlias

from sqlalchemy import ColumnElement, Engine, func, insert, select

from labserver.errors import NotFoundError
from labserver.lab.store.paging import paged
from labserver.lab.store.tables import calibrations
from labserver.specs.calibrations import CalibrationSummary, CalibrationVersion, MeasuredOn
from labserver.specs.jobs import Page

_SUMMARY = (
    calibrations.c.id,
    calibrations.c.created_at,
    calibrations.c.source,
    calibrations.c.measured_on,
    (calibrations.c.id == select(func.max(calibrations.alias().c.id)).scalar_subquery()).label(
        "active"
    ),
)


Design: TypeAlias = dict[str, dict[str, Any]]
"""For a path in the calibration, the device's settings when that value was measured."""


class Provenance(NamedTuple):
    measured_on: MeasuredOn | None = None
    design: Design | None = None


_UNKNOWN = Provenance()


class StoredCalibration(NamedTuple):
    id: int
    document: dict[str, Any]
    source: str
    provenance: Provenance
    file: dict[str, Any] | None

    @property
    def is_from_a_job(self) -> bool:
        return self.job_id is not None

    @property
    def job_id(self) -> int | None:
        """The job that made it."""
        return self._number_after("job ")

    @property
    def copy_of(self) -> int | None:
        """For a roll-back, the version that it brought back."""
        return self._number_after("roll-back of ")

    @property
    def unusable(self) -> set[str]:
        return {name for name, qubit in self.document["qubits"].items() if qubit.get("unusable")}

    def _number_after(self, words: str) -> int | None:
        return int(self.source.removeprefix(words)) if self.source.startswith(words) else None


def job_source(job_id: int) -> str:
    return f"job {job_id}"


class Calibrations:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def add(
        self,
        document: dict[str, Any],
        source: str,
        provenance: Provenance = _UNKNOWN,
        file: dict[str, Any] | None = None,
    ) -> int:
        version = insert(calibrations).values(
            document=document, source=source, file=file, **provenance._asdict()
        )
        with self._engine.begin() as connection:
            added: int = connection.execute(version.returning(calibrations.c.id)).scalar_one()
        return added

    def find(self, calibration_id: int) -> StoredCalibration | None:
        return self._last(calibrations.c.id == calibration_id)

    def get(self, calibration_id: int) -> StoredCalibration:
        if found := self.find(calibration_id):
            return found
        raise NotFoundError(f"there is no calibration {calibration_id}")

    def active(self) -> StoredCalibration:
        if found := self._last():
            return found
        raise NotFoundError("there is no calibration yet")

    def active_id(self) -> int | None:
        with self._engine.connect() as connection:
            found: int | None = connection.scalar(select(func.max(calibrations.c.id)))
        return found

    def version(self, calibration_id: int) -> CalibrationVersion:
        query = select(*_SUMMARY, calibrations.c.document.label("calibration"))
        with self._engine.connect() as connection:
            row = connection.execute(query.where(calibrations.c.id == calibration_id)).first()
        if row is None:
            raise NotFoundError(f"there is no calibration {calibration_id}")
        return CalibrationVersion(**row._mapping)

    def page(self, after: int | None, limit: int) -> Page[CalibrationSummary]:
        """Newest first."""
        query = select(*_SUMMARY).order_by(calibrations.c.id.desc())
        if after is not None:
            query = query.where(calibrations.c.id < after)
        rows, last = paged(self._engine, query, limit, "id")
        return Page[CalibrationSummary](items=[CalibrationSummary(**r) for r in rows], next=last)

    def last_from(self, source: str) -> StoredCalibration | None:
        return self._last(calibrations.c.source == source)

    def newest(self, count: int, after: int = 0) -> list[StoredCalibration]:
        return self._newest(count, calibrations.c.id > after)

    def _last(self, *conditions: ColumnElement[bool]) -> StoredCalibration | None:
        return next(iter(self._newest(1, *conditions)), None)

    def _newest(self, count: int, *conditions: ColumnElement[bool]) -> list[StoredCalibration]:
        query = select(calibrations).where(*conditions).order_by(calibrations.c.id.desc())
        with self._engine.connect() as connection:
            rows = connection.execute(query.limit(count)).all()
        return [
            StoredCalibration(
                r.id, r.document, r.source, Provenance(r.measured_on, r.design), r.file
            )
            for r in rows
        ]
