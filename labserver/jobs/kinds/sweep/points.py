"""One point of a sweep: checking it, and running it as a job of its own."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from labserver import limits
from labserver.errors import InputError, Problem
from labserver.jobs import kinds
from labserver.jobs.kinds.running import Context, Outcome, Resolved
from labserver.jobs.kinds.sweep.history import PointHistory, resumed
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.qnn.machine import Load
from labserver.specs.jobs import KINDS, JobSpec, parse_job

_MOST_STEPS = 20_000_000
"""The most steps of all points together, whose curves end up in one result."""


class ResolvedPoint(NamedTuple):
    number: int
    values: dict[str, Any]
    job: Resolved[Any]
    characters: int
    """The length of the point's spec, as JSON."""


def parse_point(number: int, values: dict[str, Any], document: dict[str, Any]) -> JobSpec:
    with _locating(values, number):
        if (kind := document.get("kind")) in KINDS and not kinds.named(kind).can_be_swept:
            raise InputError(f"a {kind} job cannot be swept", "kind")
        return parse_job(document)


def resolve_point(
    number: int, values: dict[str, Any], document: dict[str, Any], equipment: Equipment
) -> ResolvedPoint:
    job = parse_point(number, values, document)
    with _locating(values, number):
        resolved = kinds.runner(job.kind).resolve(job, equipment)
        resolved.footprint.check(on_rack=resolved.needs_rack)
    if number:
        # Only the first point is advised on. The others' advice would keep their arrays alive.
        resolved = replace(resolved, advice=list)
    return ResolvedPoint(number, values, resolved, len(resolved.spec.model_dump_json()))


def check_totals(points: Sequence[ResolvedPoint]) -> None:
    if sum(point.job.steps for point in points) > _MOST_STEPS:
        raise InputError(f"the points have over {_MOST_STEPS:,} epochs between them", "grid")
    if sum(point.job.iq_points for point in points) > limits.IQ_POINTS:
        raise InputError(f"the points record over {limits.IQ_POINTS:,} IQ points in all", "grid")


def sequences(points: Iterable[ResolvedPoint]) -> list[list[ResolvedPoint]]:
    """The points in the groups that are played together. One that cannot share is alone."""
    groups: list[list[ResolvedPoint]] = []
    filling: dict[Hashable, tuple[list[ResolvedPoint], float]] = {}
    for point in points:
        if (share := point.job.share) is None:
            groups.append([point])
            continue
        key = point.job.spec.kind, share.key
        group, taken = filling.get(key, ([], inf))
        if taken + share.fraction > 1:
            group, taken = [], 0
            groups.append(group)
        group.append(point)
        filling[key] = group, taken + share.fraction
    return groups


def requests(points: Iterable[ResolvedPoint]) -> list[Load]:
    """Those of the played points, where a group's are one."""
    found: list[Load] = []
    for group in sequences(points):
        own = [load for point in group for load in point.job.requests]
        if group[0].job.share:
            circuits, is_corrected = (
                sum(each.circuits for each in own),
                any(e.is_corrected for e in own),
            )
            own = [Load(1, circuits, own[0].shots, is_corrected)]
        found += own
    return found


def compute(spec: JobSpec, equipment: Equipment, number: int) -> dict[str, Any]:
    """Run a computed point to its end, wherever Dask puts it. Returns its part."""
    history = PointHistory()
    context = Context(spec.seed or 0, history, equipment, number)
    steps = kinds.runner(spec.kind).run(spec, context)
    # One thread is fastest on these small matrices, and gives every worker the same rounding.
    with threadpool_limits(1):
        while True:
            try:
                history.record(next(steps))
            except StopIteration as end:
                return _part(end.value)
            except Exception as error:
                return {"error": str(error) or type(error).__name__}


def play(point: ResolvedPoint, context: Context, steps_before: int) -> Iterator[Step]:
    """Play a point. Its epochs are the sweep's, with runs numbered on from the last."""
    history, first_run = resumed(point.number, context)
    spec = point.job.spec
    with closing(
        kinds.runner(spec.kind).run(
            spec, replace(context, seed=spec.seed or 0, history=history, point=point.number)
        )
    ) as steps:
        while True:
            try:
                step = next(steps)
            except StopIteration as end:
                yield Step(steps_before + point.job.steps, parts={point.number: _part(end.value)})
                return
            history.record(step)
            checkpoint = {
                "point": point.number,
                "first_run": first_run,
                "checkpoint": step.checkpoint,
                "parts": list(history.parts().items()),
            }
            epochs = [
                row._replace(run=first_run + row.run, detail=row.detail | {"point": point.number})
                for row in step.epochs
            ]
            done = steps_before + step.steps_done
            yield replace(step, steps_done=done, checkpoint=checkpoint, epochs=epochs, parts={})


def play_together(
    points: Sequence[ResolvedPoint], context: Context, steps_before: int
) -> Iterator[Step]:
    """Play points as one sequence, or one batch. All are stored when it ends."""
    specs = [point.job.spec for point in points]
    runner: Any = kinds.runner(specs[0].kind)
    first = replace(context, seed=specs[0].seed or 0, point=points[0].number)
    with closing(runner.run_together(specs, first)) as steps:
        while True:
            try:
                step = next(steps)
            except StopIteration as end:
                parts = {p.number: _part(each) for p, each in zip(points, end.value, strict=True)}
                yield Step(steps_before + sum(point.job.steps for point in points), parts=parts)
                return
            yield replace(step, steps_done=steps_before + step.steps_done)


def _part(outcome: Outcome) -> dict[str, Any]:
    result = outcome.result.model_dump(mode="json", exclude_none=True)
    return {"result": result, "value": outcome.value, "error": outcome.error}


@contextmanager
def _locating(values: Mapping[str, Any], number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError.of(_located(p, values, number) for p in error.problems) from error


def _located(problem: Problem, values: Mapping[str, Any], number: int) -> Problem:
    """A fault in a point's job, as a fault in the sweep's grid or in its job."""
    for path in values:
        if f"{problem.field}.".startswith((f"{path}.", f"{path}[")):
            return Problem(f"grid.{problem.field}", f"{problem.message} (at point {number})")
    where = f" (at point {number})" if number else ""
    return Problem(f"job.{problem.field}".rstrip("."), problem.message + where)
