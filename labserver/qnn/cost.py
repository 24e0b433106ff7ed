"""A training's shots, and their chip time. With resets, a deeper layer's shots take longer."""

from math import ceil, prod
from typing import NamedTuple

import numpy as np

from labserver.qnn import extrapolation, measuring
from labserver.qnn.inputs import circuit_counts
from labserver.qnn.machine import Load
from labserver.qnn.training import Training
from labserver.specs.train_result import Run


class Shots(NamedTuple):
    training: int
    scoring: int
    drift_checks: int


def planned(training: Training) -> Shots:
    """The most that all runs take, if none of their drift checks recalibrates."""
    method, runs, checking = training.method, training.problem.spec.runs, 0
    if check := method.spec.drift_check:
        shots, _ = method.machine.drift_check_cost(len(training.qubits))
        checking = ceil(method.epochs / check.every) * shots
    scoring = runs * _total(_scoring(training, _is_rehearsed(training), method.epochs))
    scoring += _total(measuring.loads(training.problem))
    return Shots(runs * method.most_shots, scoring, runs * checking)


def loads(training: Training) -> list[Load]:
    """The most that all runs ask of a machine that takes shots."""
    method, runs = training.method, training.problem.spec.runs
    if not method.machine.takes_shots:
        return []
    times = method.epochs * method.requests
    circuits = ceil(method.epoch_shots // method.circuit_shots / method.requests)
    epochs = Load(times, circuits, method.most_shots / max(1, times * circuits))
    each_run = epochs, *_scoring(training, _is_rehearsed(training), method.epochs)
    return [
        *measuring.loads(training.problem),
        *(x._replace(times=runs * x.times) for x in each_run),
    ]


def spent(runs: list[Run], training: Training) -> Shots:
    scoring = (
        _total(
            _scoring(
                training, (run.rehearsed is not None) + bool(run.kept_rehearsal), len(run.curve)
            )
        )
        for run in runs
    )
    return Shots(
        sum(run.shots for run in runs),
        sum(scoring) + _total(measuring.loads(training.problem)),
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


def _scoring(training: Training, again: int, epochs: int) -> list[Load]:
    """A run's final value, that measured `again` at rehearsed angles, its tests, its validation
    and its twirls."""
    task, (probe,) = training.problem.task, training.problem.scoring_plan
    tested = task.prepared.get("test_pairs.inputs[{}]")
    tests = task.test_count if tested is None else sum(circuit_counts(tested))
    full, rest = divmod(tests, task.tests_at_once)
    states = [
        (1, sum(circuit_counts(task.inputs)) * (1 + again), probe.shots),
        (full, 2 * task.tests_at_once, probe.shots),
        (int(rest > 0), 2 * rest, probe.shots),
    ]
    if task.validation_inputs is not None:
        held_out = sum(circuit_counts(task.validation_inputs))
        states += (1, held_out, probe.shots), (epochs, held_out, training.validation_probe.shots)
    loads = [Load(times, count * len(probe.settings), shots) for times, count, shots in states]
    if task.extrapolates:
        twirled = extrapolation.probe(training.problem)
        circuits = extrapolation.TWIRLS * len(twirled.settings)
        loads.append(Load(len(extrapolation.COPIES), circuits, twirled.shots))
    return loads


def _total(loads: list[Load]) -> int:
    return round(sum(prod(load[:3]) for load in loads))
