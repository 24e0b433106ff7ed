"""Every value that a calibration's routines fitted."""

from collections.abc import Iterator
from typing import Any

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, table
from labserver.specs.calibrate import CalibrateJob, CalibrateResult, RoutineRecord


def tables(stored: StoredJob[CalibrateJob, CalibrateResult]) -> Iterator[Table]:
    rows = (row for routine in stored.result.routines for row in _rows(routine))
    yield table("values", ("entry",), ({"entry": i} | row for i, row in enumerate(rows)))


def _rows(routine: RoutineRecord) -> list[dict[str, Any]]:
    """A routine that fitted nothing still gets a row, for its verdict."""
    shared = routine.model_dump(include={"routine", "target", "verdict"})
    values = routine.values.items()
    return [shared | {"quantity": name} | dict(found) for name, found in values] or [shared]
