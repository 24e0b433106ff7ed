"""The points of a sweep that may be running, paused or cancelled, and so have no result."""

from dataclasses import replace
from typing import Any

from labserver.errors import ConflictError
from labserver.jobs.reports.stored import StoredJob
from labserver.specs.sweep import Point, SweepJob, SweepResult


def finished_points(stored: StoredJob[SweepJob, SweepResult]) -> dict[int, Point]:
    """By their numbers in the grid."""
    if stored.has_result:
        return dict(enumerate(stored.result.points))
    values = [values for values, _ in stored.spec.points()]
    return {n: Point(values=values[n], **part) for n, part in stored.parts().items()}


def parts(stored: StoredJob[SweepJob, SweepResult]) -> dict[int, dict[str, Any]]:
    return {n: point.model_dump(mode="json") for n, point in finished_points(stored).items()}


def with_result_so_far(
    stored: StoredJob[SweepJob, SweepResult],
) -> StoredJob[SweepJob, SweepResult]:
    """The sweep with a result to draw, in which the points that have not finished are empty."""
    if stored.has_result:
        return stored
    if not (finished := finished_points(stored)):
        raise ConflictError(f"job {stored.job.id} is {stored.job.state}, and has no points to draw")
    points = [finished.get(n, Point(values=v)) for n, (v, _) in enumerate(stored.spec.points())]
    result = SweepResult(points=points).model_dump()
    return replace(stored, job=stored.job.model_copy(update={"result": result}))
