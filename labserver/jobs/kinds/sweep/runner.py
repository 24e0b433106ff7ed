"""A `sweep` from end to end. Each finished point is stored as a part, under its number."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from typing import Any

from labserver import limits
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.jobs.kinds.sweep.cluster import in_parallel
from labserver.jobs.kinds.sweep.fitting import fit_points
from labserver.jobs.kinds.sweep.footprint import footprint, most_at_once
from labserver.jobs.kinds.sweep.points import (
    ResolvedPoint,
    check_totals,
    compute,
    play,
    play_together,
    requests,
    resolve_point,
    sequences,
)
from labserver.jobs.kinds.sweep.survey import survey
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.pausing import checking_in
from labserver.specs.sweep import Point, SweepJob, SweepResult
from labserver.specs.train_result import Algorithm
from sequences.grid import TICK_NS, snapped

_MOST_NOTES = 20


def resolve(spec: SweepJob, equipment: Equipment) -> Resolved[SweepJob]:
    spec = _on_time_grid(spec) if equipment.device else spec
    points, checked = survey(spec, equipment)
    check_totals(points)
    jobs = [point.job for point in points]
    notes = dict.fromkeys([*(spec.notes or ()), *(n for job in jobs for n in job.spec.notes or ())])
    return Resolved(
        spec.model_copy(update={"notes": list(notes)[:_MOST_NOTES] or None}),
        needs_rack=any(job.needs_rack for job in jobs),
        steps=sum(job.steps for job in jobs),
        shots=sum(job.shots for job in jobs),
        chip_seconds=sum(job.chip_seconds for job in jobs),
        details={"points": len(jobs)}
        | ({"points_checked": checked} if checked < len(jobs) else {}),
        algorithm=_shared_algorithm(jobs),
        footprint=footprint(points),
        loads=sum(job.share.fraction if job.share else job.rack_loads for job in jobs),
        requests=requests(points),
        advice=lambda: [f"At point 0: {warning}" for warning in jobs[0].advice()],
        has_ordered_angles=any(job.has_ordered_angles for job in jobs),
        supplied=all(job.supplied for job in jobs),
    )


def run(spec: SweepJob, context: Context) -> Steps:
    points = _every_point(spec, context)
    # The dry run may have estimated this from some of the points.
    total = sum(point.job.steps for point in points)
    with closing(_steps(points, context)) as steps:
        yield from (replace(step, steps=total) for step in steps)
    parts = context.history.parts()
    finished = [Point(values=point.values, **parts[point.number]) for point in points]
    failed = [number for number, point in enumerate(finished) if point.error]
    error = None
    if failed:
        first = f"point {failed[0]}: {finished[failed[0]].error}"
        error = f"{len(failed)} of {len(finished)} points failed; {first}"
    return Outcome(SweepResult(points=finished, fit=fit_points(spec, finished)), error=error)


def _shared_algorithm(jobs: list[Resolved[Any]]) -> Algorithm | None:
    found = {job.algorithm.name: job.algorithm for job in jobs if job.algorithm}
    if len(found) < 2:
        return next(iter(found.values()), None)
    reasons = " ".join(each.reason for each in found.values())
    return Algorithm(name=", or ".join(found), reason=f"It depends on the point. {reasons}")


def _every_point(spec: SweepJob, context: Context) -> list[ResolvedPoint]:
    """Resolve every point, so that all are checked before any is run."""
    points = [
        resolve_point(number, values, job, context.equipment)
        for number, (values, job) in enumerate(checking_in(spec.points()))
    ]
    check_totals(points)
    footprint(points).check(on_rack=context.ready.player is not None)
    return points


def _on_time_grid(spec: SweepJob) -> SweepJob:
    """The sweep with each swept duration snapped to the nearest time that can be played."""
    grid, notes = dict(spec.grid), list(spec.notes or ())
    for path, values in spec.grid.items():
        if path.endswith(".duration_ns") and (playable := list(map(_playable, values))) != values:
            grid[path] = playable
            notes.append(f"grid.{path}: values were snapped to the {TICK_NS} ns grid")
    return spec.model_copy(update={"grid": grid, "notes": notes or None})


def _playable(duration_ns: Any) -> Any:
    """A duration snapped to the grid.

    An invalid one is kept, for the point's own check to refuse.
    """
    if type(duration_ns) not in (int, float) or not 0 <= duration_ns <= limits.MAGNITUDE:
        return duration_ns
    return duration_ns if snapped(duration_ns) == duration_ns else snapped(duration_ns)


def _steps(points: list[ResolvedPoint], context: Context) -> Generator[Step, None, None]:
    """Run the unfinished points. Computed ones go first, so only played ones leave checkpoints."""
    stored = context.history.parts().keys()
    done = sum(points[number].job.steps for number in stored)
    left = [point for point in points if point.number not in stored]
    tasks = {
        point.number: (point.job.spec, context.equipment, point.number)
        for point in left
        if not point.job.is_played
    }
    is_brief = all(points[number].job.steps == 1 for number in tasks)
    with closing(
        in_parallel(compute, tasks, most_at_once(points), may_be_quick=is_brief)
    ) as arrivals:
        for parts in arrivals:
            done += sum(points[number].job.steps for number in parts)
            yield Step(done, parts=parts)
    for group in sequences(point for point in left if point.job.is_played):
        if group[0].job.share:
            yield from play_together(group, context, done)
        else:
            yield from play(group[0], context, done)
        done += sum(point.job.steps for point in group)
