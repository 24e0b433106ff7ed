"""A sweep's grid, as axes that a table or a figure can show."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from labserver.jobs import kinds
from labserver.jobs.reports.stored import single_numbers
from labserver.specs.sweep import Point, SweepJob

_LONGEST_TICK = 40
_UNITS = {"ns": "ns", "us": "\u00b5s", "v": "V", "mhz": "MHz", "ghz": "GHz", "angle": "rad"}


class Axis(NamedTuple):
    name: str
    """The axis as an identifier, for a table's column."""
    label: str
    ticks: list[Any]
    """All numbers or all text, and no two alike."""

    @property
    def unit(self) -> str:
        """The unit that the end of the field's name gives, or an empty string."""
        return _UNITS.get(re.split(r"[._]", self.label)[-1], "")

    @property
    def title(self) -> str:
        """gates[1].duration_ns -> gates[1].duration (ns)"""
        return f"{re.sub('_[a-z]+$', '', self.label)} ({self.unit})" if self.unit else self.label

    @property
    def is_numeric(self) -> bool:
        return not isinstance(self.ticks[0], str)


def grid_axes(spec: SweepJob) -> list[Axis]:
    return [_axis(path, values) for path, values in spec.grid.items()]


def grid_rows(spec: SweepJob, points: Sequence[Point]) -> Iterator[dict[str, Any]]:
    """For each point, its tick on every axis and then its numbers."""
    axes = grid_axes(spec)
    places = product(*(axis.ticks for axis in axes))
    for place, (_, job), point in zip(places, spec.points(), points, strict=True):
        ticks = {axis.name: tick for axis, tick in zip(axes, place, strict=True)}
        yield ticks | point_numbers(job["kind"], point)


def point_numbers(kind: str, point: Point) -> dict[str, Any]:
    row = {"value": point.value, "failure": point.error}
    if point.result is None:
        return row
    own = {f"result_{name}": figure for name, figure in single_numbers(point.result).items()}
    return row | kinds.numbers(kind, point.result) | own


def _axis(path: str, values: list[Any]) -> Axis:
    """One field's axis. A table's Hamiltonians are ticked by row label, long values by position."""
    name, label = path, path
    rows = [value.get("row") if isinstance(value, dict) else None for value in values]
    if all(isinstance(row, dict) and len(row) == 1 for row in rows):
        labels, numbers = zip(*(cell for row in rows for cell in (row or {}).items()), strict=True)
        name, label, values = f"{path} {labels[0]}", labels[0], list(numbers)
    if not all(type(value) in (int, float) for value in values):
        values = [value if isinstance(value, str) else json.dumps(value) for value in values]
    if len(set(values)) < len(values) or max(len(str(value)) for value in values) > _LONGEST_TICK:
        name, label = f"{path} index", f"{path}, position in the grid"
        values = list(range(len(values)))
    return Axis("_".join(re.findall(r"\w+", name, re.ASCII)), label, values)
