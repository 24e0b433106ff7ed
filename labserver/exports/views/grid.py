"""A sweep's grid, with the points that have finished so far."""

from itertools import product
from typing import Any

from labserver.exports.grid import grid_axes, grid_rows
from labserver.exports.record import quantity, single_numbers
from labserver.exports.views.source import Source
from labserver.quantum.algebra import qubit_count
from labserver.quantum.measurement import outcome_labels
from labserver.specs.views import Grid, GridAxis, GridPoint


def grid(source: Source) -> Grid:
    source.require("sweep", "a grid")
    job = source.job
    axes, parts = grid_axes(job), source.lab.store.jobs.parts(job.id)
    places = list(product(*(range(len(axis.ticks)) for axis in axes)))
    so_far = {"points": [parts.get(number, {}) for number in range(len(places))]}
    rows = list(grid_rows(job.model_copy(update={"result": so_far})))
    names, points = {axis.name for axis in axes}, []
    for number, part in parts.items():
        numbers = {name: cell for name, cell in rows[number].items() if name not in names}
        numbers = single_numbers(numbers) | _probabilities(part.get("result", {}))
        place = list(places[number])
        points.append(
            GridPoint(number=number, place=place, numbers=numbers, error=part.get("error"))
        )
    return Grid(
        quantity=quantity(job.spec),
        axes=[GridAxis(label=axis.label, ticks=axis.ticks) for axis in axes],
        points=points,
    )


def _probabilities(result: dict[str, Any]) -> dict[str, float]:
    if counts := result.get("counts"):
        return {f"P({bits})": count / sum(counts.values()) for bits, count in counts.items()}
    if rho := result.get("rho"):
        outcomes = outcome_labels(qubit_count(len(rho["re"])))
        return {f"P({bits})": rho["re"][index][index] for index, bits in enumerate(outcomes)}
    return {}
