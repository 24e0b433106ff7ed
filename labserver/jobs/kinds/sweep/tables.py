"""A sweep's points, and each point's own tables under the grid's axes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from labserver.jobs import kinds
from labserver.jobs.kinds.fit.tables import values_table
from labserver.jobs.kinds.sweep import quantity
from labserver.jobs.kinds.sweep.grid import grid_axes, grid_rows
from labserver.jobs.kinds.sweep.stored import point_as_job
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, table
from labserver.specs.sweep import SweepJob, SweepResult


def tables(stored: StoredJob[SweepJob, SweepResult]) -> Iterator[Table]:
    axes = grid_axes(stored.spec)
    labels, units = {a.name: a.label for a in axes}, {a.name: a.unit for a in axes if a.unit}
    own = list(_own_tables(stored))
    rows = (
        {name: cell for name, cell in row.items() if name in labels or name.isidentifier()}
        | _counts_as_columns(found)
        for row, found in zip(grid_rows(stored.spec, stored.result.points), own, strict=True)
    )
    points = table("points", labels, rows, labels | {"value": quantity(stored.job.spec)})
    yield replace(points, units=units)
    if stored.result.fit:
        yield values_table(stored.result.fit, "fit_")

    places = [dict(zip(labels, p, strict=True)) for p in product(*(a.ticks for a in axes))]
    # Tables of one name must share their axes, so the first point's set them.
    for name, first in {each.name: each for found in own[::-1] for each in found}.items():
        stacked = (
            place | row
            for place, found in zip(places, own, strict=True)
            for each in found
            if (each.name, each.axes) == (name, first.axes)
            for row in each.rows()
        )
        whole = table(name, (*labels, *first.axes), stacked, labels)
        yield replace(whole, units=units | dict(first.units))


def _own_tables(stored: StoredJob[SweepJob, SweepResult]) -> Iterator[list[Table]]:
    for (_, spec), point in zip(stored.spec.points(), stored.result.points, strict=True):
        wanted = kinds.named(spec["kind"]).point_tables if point.result else ()
        found = kinds.tables(point_as_job(stored, spec, point.result)) if wanted else ()
        yield [each for each in found if each.name in wanted]


def _counts_as_columns(found: list[Table]) -> dict[str, Any]:
    """Counts as columns such as counts_01 or counts_XZ_01, since CSV holds the main table alone."""
    return {
        "_".join(["counts", *(row[axis].strip("|>") for axis in each.axes)]): row["counts"]
        for each in found
        if each.name == "counts"
        for row in each.rows()
    }
