"""A training's shots, and their chip time. With resets, a deeper layer's shots take longer."""

from math import ceil, prod
from typing import NamedTuple

import numpy as np

from labserver.qnn import extrapolation
from labserver.qnn.machine import Load
from labserver.qnn.training import Training
from labserver.specs.train_result import Run


class Shots(NamedTuple):
    training: int
    scoring: int
    drift_checks: int


def planned(training: Training) -> Shots:
    """The most that one run takes, if none of its drift checks recalibrates."""
    method, checking = training.method, 0
    if check := method.spec.drift_check:
        shots, _ = method.machine.drift_check_cost(len(training.qubits))
        checking = ceil(method.epochs / check.every) * shots
    return Shots(method.most_shots, _scoring_shots(training, _is_rehearsed(training)), checking)


def loads(training: Training) -> list[Load]:
    """The most that all runs ask of a machine that takes shots."""
    method, runs = training.method, training.problem.spec.runs
    if not method.machine.takes_shots:
        return []
    circuits = method.epoch_shots // method.circuit_shots
    epochs = Load(method.epochs, circuits, method.most_shots / max(1, method.epochs * circuits))
    each_run = epochs, *_scoring(training, _is_rehearsed(training))
    return [load._replace(times=runs * load.times) for load in each_run]


def spent(runs: list[Run], training: Training) -> Shots:
    return Shots(
        sum(run.shots for run in runs),
        sum(
            _scoring_shots(training, (r.rehearsed is not None) + bool(r.kept_rehearsal))
            for r in runs
        ),
        sum(check.shots for run in runs for check in run.drift_checks or ()),
    )


def chip_seconds(shots: Shots, training: Training) -> float:
    machine, network = training.problem.machine, training.problem.network
    if not machine.takes_shots:
        return 0.0
    plan = training.method.plan or training.problem.scoring_plan
    each_s = machine.layer_seconds(network, [probe.layer for probe in plan])
    seconds = shots.training * np.average(each_s, weights=[len(probe.settings) for probe in plan])
    seconds += shots.scoring * each_s[-1]
    if shots.drift_checks:
        seconds += shots.drift_checks * machine.drift_check_cost(len(training.qubits))[1]
    return round(float(seconds), 9)


def _is_rehearsed(training: Training) -> bool:
    return bool(training.method.spec.rehearsal_steps and training.method.epochs)


def _scoring(training: Training, again: int) -> list[Load]:
    """A run's final value, that measured `again` at rehearsed angles, its tests, and its twirls."""
    task, (probe,) = training.problem.task, training.problem.scoring_plan
    full, rest = divmod(task.test_count, task.tests_at_once)
    states = (
        (1, len(task.inputs) * (1 + again)),
        (full, 2 * task.tests_at_once),
        (int(rest > 0), 2 * rest),
    )
    loads = [Load(times, count * len(probe.settings), probe.shots) for times, count in states]
    if task.extrapolates:
        twirled = extrapolation.probe(training.problem)
        circuits = extrapolation.TWIRLS * len(twirled.settings)
        loads.append(Load(len(extrapolation.COPIES), circuits, twirled.shots))
    return loads


def _scoring_shots(training: Training, again: int) -> int:
    return round(sum(prod(load[:3]) for load in _scoring(training, again)))
