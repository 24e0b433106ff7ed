"""A sweep's dry run, in bounded time.

It checks as many points as it can, the grid's corners first and then ever finer between them. The
rest are taken to cost what their nearest checked point does. The worker checks them all.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple, TypeVar

import numpy as np

from labserver.errors import InputError
from labserver.jobs.kinds.sweep.points import ResolvedPoint, parse_point, resolve_point
from labserver.machines.equipment import Equipment
from labserver.quantum.algebra import Real
from labserver.specs.sweep import SweepJob

_T = TypeVar("_T")
READING_S, RESOLVING_S = 0.4, 1.0
"""Time budgets, in this thread's processor time, so that a busy machine checks as many points."""


class Survey(NamedTuple):
    points: list[ResolvedPoint]
    """For each point of the grid: itself, or the checked one that stands for it."""
    checked: int


def survey(spec: SweepJob, equipment: Equipment) -> Survey:
    """Check as many points as time allows. Raises InputError for the first one found at fault."""
    listed, places = list(spec.points()), _places(spec)
    # These decide which queue the sweep joins, so one point of each is always checked.
    sorts = {repr((job.get("kind"), job.get("backend"))): n for n, (_, job) in enumerate(listed)}
    required = list(dict.fromkeys([0, *sorts.values()])) if len(sorts) > 1 else [0]
    order = list(_spread(places, required))

    def resolve(number: int) -> ResolvedPoint:
        return resolve_point(number, *listed[number], equipment)

    def read(number: int) -> None:
        parse_point(number, *listed[number])

    checked = _within(RESOLVING_S, resolve, order, len(required))
    _within(READING_S, read, [number for number in order if number not in checked], 0)
    known = list(checked)
    nearest = (known[_distances(places[known], place).argmin()] for place in places)
    points = [checked.get(number) or checked[near] for number, near in enumerate(nearest)]
    return Survey(points, len(checked))


def _within(
    budget_s: float, check: Callable[[int], _T], order: Sequence[int], required: int
) -> dict[int, _T]:
    """Check points until time is up.

    After a fault only earlier points are tried, to name the first.
    """
    found: dict[int, _T] = {}
    fault: tuple[int, InputError] | None = None
    deadline = inf
    for index, number in enumerate(order):
        # The required ones are not timed: they may load libraries.
        if index == required:
            deadline = time.thread_time() + budget_s
        if time.thread_time() > deadline:
            break
        if fault is None or number < fault[0]:
            try:
                found[number] = check(number)
            except InputError as error:
                fault = number, error
    if fault:
        raise fault[1]
    return found


def _places(spec: SweepJob) -> Real:
    """The points' places, (points, axes), from 0 to 1.

    Numbers are ranked, so extremes are corners.
    """
    axes = [_ranks(values) / max(1, len(values) - 1) for values in spec.grid.values()]
    # A grid may have any number of axes with one value, and NumPy has only 64 dimensions.
    varied = [axis for axis in axes if len(axis) > 1] or axes[:1]
    return np.stack(np.meshgrid(*varied, indexing="ij"), axis=-1).reshape(-1, len(varied))


def _ranks(values: list[Any]) -> Real:
    is_numeric = all(type(value) in (int, float) for value in values)
    order = sorted(range(len(values)), key=values.__getitem__ if is_numeric else None)
    return np.argsort(order).astype(float)


def _spread(places: Real, first: Sequence[int]) -> Iterator[int]:
    """Every point's number once. After `first`, each is the furthest from all those before it."""
    gaps = np.full(len(places), np.inf)
    for index in range(len(places)):
        number = first[index] if index < len(first) else int(gaps.argmax())
        gaps = np.minimum(gaps, _distances(places, places[number]))
        yield number


def _distances(places: Real, place: Real) -> Real:
    return np.asarray(np.abs(places - place).sum(axis=1))
