"""A sweep's finished points, and each point's own tables under the grid's axes."""

from collections.abc import Iterator
from itertools import product, zip_longest
from typing import Any, TypeAlias

from labserver.jobs import kinds
from labserver.jobs.kinds.fit.tables import values_table
from labserver.jobs.kinds.sweep import quantity
from labserver.jobs.kinds.sweep.grid import grid_axes, point_numbers
from labserver.jobs.kinds.sweep.so_far import finished_points
from labserver.jobs.kinds.sweep.stored import point_as_job
from labserver.jobs.reports.run_tables import run_row
from labserver.jobs.reports.stored import StoredJob, single_numbers
from labserver.jobs.reports.tables import Table, plots_table, table
from labserver.specs.sweep import Point, SweepJob, SweepResult

_Stored: TypeAlias = StoredJob[SweepJob, SweepResult]
_Row: TypeAlias = dict[str, Any]
_KEPT = {name: name for name in ("run", "is_best_run")}


def tables(stored: _Stored) -> Iterator[Table]:
    axes, jobs = grid_axes(stored.spec), [job for _, job in stored.spec.points()]
    labels, units = {a.name: a.label for a in axes}, {a.name: a.unit for a in axes if a.unit}
    places = [dict(zip(labels, p, strict=True)) for p in product(*(a.ticks for a in axes))]
    points = finished_points(stored)
    own = {n: _own_tables(stored, jobs[n], point) for n, point in points.items()}
    rows = (places[n] | _numbers(jobs[n]["kind"], point, own[n]) for n, point in points.items())
    titles, about = labels | {"value": quantity(stored.job.spec)}, "Each finished point's numbers"
    yield table("points", labels, rows, titles, units=units, about=about)
    if fit := stored.result.fit if stored.has_result else None:
        yield values_table(fit, "fit_")
    # Tables of one name must share their axes, so the first point's set them.
    for name, first in {each.name: each for n in reversed(own) for each in own[n]}.items():
        yield table(
            name,
            (*labels, *first.axes),
            _stacked(first, [(places[n], found) for n, found in own.items()]),
            labels,
            units=units | dict(first.units),
            about=f"{first.about}, at every point",
            is_detail=name not in kinds.named(jobs[0]["kind"]).point_tables,
        )
    if fit:
        yield plots_table([(None, fit.plots)])


def _numbers(kind: str, point: Point, own: list[Table]) -> _Row:
    """The point's numbers, with its counts as columns such as counts_01 or counts_XZ_01."""
    numbers = {name: n for name, n in point_numbers(kind, point).items() if name.isidentifier()}
    return numbers | {
        "_".join(["counts", *(row[axis].strip("|>") for axis in each.axes)]): row["counts"]
        for each in own
        if each.name == "counts"
        for row in each.rows()
    }


def _stacked(first: Table, points: list[tuple[_Row, list[Table]]]) -> Iterator[_Row]:
    for place, found in points:
        for each in found:
            if (each.name, each.axes) == (first.name, first.axes):
                yield from (place | row for row in each.rows())


def _own_tables(stored: _Stored, spec: dict[str, Any], point: Point) -> list[Table]:
    if point.result is None:
        return []
    kind, job = kinds.named(spec["kind"]), point_as_job(stored, spec, point.result)
    if kind.has_runs:
        return _run_tables(job.result)
    return [each for each in kinds.tables(job) if each.name in (*kind.point_tables, "rho")]


def _run_tables(result: Any) -> list[Table]:
    """A point's runs and curves, from its result: a computed point stores no epochs."""
    rows = (single_numbers(run_row(*each, result.best_run)) for each in enumerate(result.runs))
    # The prefix keeps these columns apart from the points' own in a dataset.
    finals = ({_KEPT.get(name, f"run_{name}"): n for name, n in row.items()} for row in rows)
    curves = (
        {"run": index, "epoch": epoch, "curve": value, "curve_error": error}
        for index, run in enumerate(result.runs)
        for epoch, (value, error) in enumerate(
            zip_longest(run.curve, dict(run).get("errors") or ())
        )
    )
    return [
        table("runs", ("run",), finals, about="Each run's final value"),
        table("curves", ("run", "epoch"), curves, about="Each run's curve"),
    ]
