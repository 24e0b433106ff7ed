"""A training's epochs as a job's steps: a batch of runs at a time, from where its history ends."""

import time
from collections.abc import Generator, Iterable, Iterator
from typing import Any

from labserver.jobs.kinds.running import Context, History
from labserver.jobs.kinds.train.records import epoch_rows
from labserver.lab.store.steps import NewEpoch, Step
from labserver.qnn import measuring
from labserver.qnn.position import Position
from labserver.qnn.problem import Problem
from labserver.qnn.seeds import Stream
from labserver.qnn.training import DriftCheck, Training
from labserver.specs.train_result import Run

MEASURED = "measured"
STEP_S = 0.2
"""How often computed epochs are stored, all together. A measured epoch is stored at once."""


def measured_inputs(problem: Problem, context: Context) -> Generator[Step, None, dict[str, Any]]:
    """Measures the task's circuits once for all runs. Returns what every checkpoint must keep."""
    if not measuring.wanted(problem):
        return {}
    if (found := (context.history.checkpoint() or {}).get(MEASURED)) is None:
        problem.machine.seed(context.noise_seed, Stream.INPUTS)
        found = measuring.measured(problem)
        yield Step(0, {MEASURED: found})
    measuring.adopt(problem, found)
    return {MEASURED: found}


def steps(training: Training, history: History, batch_size: int) -> Iterator[Step]:
    finished, saved = history.parts(), history.checkpoint()
    first, total = len(finished), training.problem.spec.runs
    best = _best(training, None, finished.values())
    while first < total:
        if saved and saved.keys() != {MEASURED}:
            position = Position.restored(saved, training.method.memory)
        else:
            position = training.start(range(first, min(first + batch_size, total)))
        runs = range(first, first + len(position.parameters))
        best = yield from _batch(training, runs, position, best)
        first, saved = runs.stop, None


def _best(training: Training, so_far: Run | None, parts: Iterable[dict[str, Any]]) -> Run | None:
    runs = [*([so_far] if so_far else []), *(Run(curve=[], **part) for part in parts)]
    return max(runs, key=lambda run: training.problem.task.direction * run.achieved, default=None)


def _batch(
    training: Training, runs: range, position: Position[Any], best: Run | None
) -> Generator[Step, None, Run | None]:
    """Returns the best finished run. Once there is one, its final value is the job's value."""
    problem, per_run = training.problem, training.method.epochs + 1
    step_s, direction = 0 if problem.machine.takes_shots else STEP_S, problem.task.direction

    def step(**contents: Any) -> Step:
        return Step(runs.start * per_run + len(runs) * position.epoch, position.saved(), **contents)

    rows: list[NewEpoch] = []
    due = time.monotonic() + step_s
    for event in training.epochs(position, runs.start):
        position = event.after
        if isinstance(event, DriftCheck):
            yield step(calibration=event.calibration)
            continue
        rows += epoch_rows(event, runs, problem)
        if time.monotonic() >= due or not training.has_more(position):
            latest = float(direction * (direction * event.slope.value).max())
            yield step(epochs=rows, value=best.final if best else latest)
            rows, due = [], time.monotonic() + step_s
    parts = dict(zip(runs, training.results(runs, position), strict=True))
    best = _best(training, best, parts.values())
    yield Step(steps_done=runs.stop * per_run, parts=parts, value=best.final if best else None)
    return best
