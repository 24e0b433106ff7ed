"""A training's shots, and their chip time. With resets, a deeper layer's shots take longer."""

from math import ceil
from typing import NamedTuple

import numpy as np

from labserver.qnn.circuits import typical_circuit
from labserver.qnn.network import Network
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
    is_rehearsed = bool(method.spec.rehearsal_steps and method.epochs)
    return Shots(method.most_shots, _scoring(training, is_rehearsed), checking)


def spent(runs: list[Run], training: Training) -> Shots:
    return Shots(
        sum(run.shots for run in runs),
        sum(_scoring(training, run.rehearsed is not None) for run in runs),
        sum(check.shots for run in runs for check in run.drift_checks or ()),
    )


def chip_seconds(shots: Shots, training: Training) -> float:
    machine, network = training.problem.machine, training.problem.network
    if not machine.takes_shots:
        return 0.0
    assert isinstance(network, Network)
    plan = training.method.plan
    each_s = [machine.shot_seconds(typical_circuit(network, probe.layer)) for probe in plan]
    seconds = shots.training * np.average(each_s, weights=[len(probe.settings) for probe in plan])
    seconds += shots.scoring * each_s[-1]
    if shots.drift_checks:
        seconds += shots.drift_checks * machine.drift_check_cost(len(training.qubits))[1]
    return round(float(seconds), 9)


def _scoring(training: Training, is_rehearsed: bool) -> int:
    task, (probe,) = training.problem.task, training.problem.scoring_plan
    states = len(task.inputs) * (1 + is_rehearsed) + 2 * task.test_count
    return states * len(probe.settings) * probe.shots
