"""Measuring the states that a task's circuits make on the machine, before any training."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from labserver import limits
from labserver.errors import InputError
from labserver.qnn.inputs import Prepared
from labserver.qnn.machine import Load
from labserver.qnn.observation import Probe
from labserver.qnn.problem import Problem
from labserver.quantum.windows import all_settings
from labserver.specs.values import decode_array, encode_array


def wanted(problem: Problem) -> Mapping[str, Prepared]:
    return problem.task.to_measure if problem.machine.takes_shots else {}


def loads(problem: Problem) -> list[Load]:
    """Raises InputError."""
    probes = [(each, _probe(problem, field)) for field, each in wanted(problem).items()]
    return [Load(1, len(each.parts) * len(probe.settings), probe.shots) for each, probe in probes]


def measured(problem: Problem) -> dict[str, Any]:
    """By field, in a form that JSON can hold."""
    observer, found = problem.machine.observer(problem.network), {}
    for field, states in wanted(problem).items():
        plan = [_probe(problem, field)]
        seen = observer.observe(np.zeros((1, problem.network.size)), states, plan)
        found[field] = encode_array((seen.fitted or seen.states)[0][0])
    return found


def adopt(problem: Problem, found: Mapping[str, Any]) -> None:
    """From here on, the task knows these states as they were measured."""
    for field, states in wanted(problem).items():
        states.states = decode_array(found[field])


def _probe(problem: Problem, field: str) -> Probe:
    width, windows = problem.network.widths[0], problem.network.windows[0]
    if not windows and width > limits.TOMOGRAPHY_QUBITS:
        most = f"at most {limits.TOMOGRAPHY_QUBITS} qubits can be measured whole"
        raise InputError(f"circuits' states must be measured, and {most}", "task.inputs")
    settings = all_settings(width, windows)
    return Probe(0, settings, problem.task.measuring_shots(field, len(settings)), windows)
