"""A sweep's grid, with the points that have finished so far."""

from itertools import product

from labserver.jobs.kinds.sweep import quantity
from labserver.jobs.kinds.sweep.grid import grid_axes, point_numbers
from labserver.jobs.reports.stored import StoredJob, single_numbers
from labserver.specs.sweep import Point, SweepJob, SweepResult
from labserver.specs.views import Grid, GridAxis, GridPoint


def grid(stored: StoredJob[SweepJob, SweepResult]) -> Grid:
    axes, jobs = grid_axes(stored.spec), list(stored.spec.points())
    places = list(product(*(range(len(axis.ticks)) for axis in axes)))
    points = []
    for number, part in stored.parts().items():
        values, job = jobs[number]
        point = Point(values=values, **part)
        numbers = single_numbers(point_numbers(job["kind"], point))
        place = list(places[number])
        points.append(GridPoint(number=number, place=place, numbers=numbers, error=point.error))
    return Grid(
        quantity=quantity(stored.job.spec),
        axes=[GridAxis(label=axis.label, title=axis.title, ticks=axis.ticks) for axis in axes],
        points=points,
    )
