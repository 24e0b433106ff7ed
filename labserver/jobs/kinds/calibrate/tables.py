"""Every value that a calibration's routines fitted, and their plots."""

from collections.abc import Iterator
from typing import Any

from labserver.jobs.kinds.calibrate.so_far import finished_routines
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, plots_table, table
from labserver.specs.calibrate import CalibrateJob, CalibrateResult, RoutineRecord


def tables(stored: StoredJob[CalibrateJob, CalibrateResult]) -> Iterator[Table]:
    routines = finished_routines(stored)
    rows = enumerate(row for routine in routines for row in _rows(routine))
    about = "Each routine's verdict and fitted values"
    yield table("values", ("entry",), ({"entry": i} | row for i, row in rows), about=about)
    yield plots_table((f"{each.routine}, {each.target}", each.plots) for each in routines)


def _rows(routine: RoutineRecord) -> list[dict[str, Any]]:
    """A routine that fitted nothing still gets a row, for its verdict."""
    shared = routine.model_dump(include={"routine", "target", "verdict"})
    values = routine.values.items()
    return [shared | {"quantity": name} | dict(found) for name, found in values] or [shared]
