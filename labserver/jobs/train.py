"""The runner of `train` jobs."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from labserver.backends.circuits import measured
from labserver.backends.ideal import ComputedBackend
from labserver.backends.rack import RackBackend
from labserver.errors import InputError, blaming
from labserver.jobs.problem import Problem, build_network, check_angles, listed_network, pose
from labserver.jobs.runner import Context, Outcome, Resolved, Steps, chip_seconds
from labserver.learning.objectives import Energy
from labserver.learning.optimisers import Adam, GradientStep, Optimiser
from labserver.learning.training import Backend, Epoch, Position, Probe, Trainer
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.fidelity import root_fidelity
from labserver.quantum.measurement import paper_settings, pauli_settings, setting_label
from labserver.quantum.states import random_product_states
from labserver.specs import limits
from labserver.specs.train import (
    AdamOptimizer,
    GradientOptimizer,
    Optimizer,
    Run,
    TrainJob,
    TrainResult,
)
from labserver.specs.values import encode_array
from labserver.store.queue import NewEpoch, Step
from sequences.calibration import Calibration
from sequences.compiler import Compiler
from sequences.device import Device

_PAPER_SHOTS = 10_000
_PAPER_RATES = {"ground_state": 0.15, "channel": 0.3}
_SCORING_SHOTS = 10_000
_BATCH_NUMBERS = 500_000
"""Computed runs are trained together, in batches whose arrays hold about this many numbers."""


class _Stream(IntEnum):
    """Every random draw is keyed by the job's seed, its purpose, and the run and epoch."""

    START = 1
    EPOCH = 2
    TEST_STATES = 3
    SCORING = 4


def resolve(spec: TrainJob, device: Device, calibration: Calibration) -> Resolved[TrainJob]:
    problem = pose(spec, device, calibration)
    for run, angles in enumerate(spec.initial_parameters or ()):
        check_angles(angles, problem.network, f"initial_parameters[{run}]")
    on_rack = spec.backend == "rack"
    if on_rack:
        _check_playable(problem, device, calibration)
    optimizer = GradientOptimizer(kind="gradient", learning_rate=_PAPER_RATES[spec.task.kind])
    spec = spec.model_copy(
        update={
            "network": listed_network(spec, device),
            "optimizer": spec.optimizer or optimizer,
            "shots": spec.shots or (_PAPER_SHOTS if on_rack else None),
            "restarts": spec.runs,
        }
    )
    epochs = _affordable_epochs(spec, problem)
    if spec.epochs and not epochs:
        raise InputError(f"one epoch takes {_epoch_shots(spec, problem):,} shots", "shot_budget")
    states = len(problem.objective.inputs) * sum(4**width for width in problem.network.widths[1:])
    if 2 * spec.runs * epochs * (states + problem.network.size) > limits.STORED_NUMBERS:
        raise InputError(f"the job would store over {limits.STORED_NUMBERS:,} numbers", "epochs")
    shots = epochs * _epoch_shots(spec, problem) + _scoring_shots(spec, problem)
    return Resolved(spec, on_rack, steps=spec.runs * (epochs + 1), shots=spec.runs * shots)


def run(spec: TrainJob, context: Context) -> Steps:
    problem = pose(spec, context.device, context.first_calibration)
    yield from _Training(spec, problem, context).steps()
    curves = context.history.curves()
    runs = [Run(curve=curves.get(run, []), **part) for run, part in context.history.parts().items()]
    objective = problem.objective
    best = int(np.argmax([objective.direction * run.final for run in runs]))
    shots = sum(run.shots + _scoring_shots(spec, problem) for run in runs)
    exact = np.linalg.eigvalsh(objective.hamiltonian)[0] if isinstance(objective, Energy) else None
    result = TrainResult(
        runs=runs, best_run=best, exact=exact, chip_seconds=chip_seconds(shots, context.device)
    )
    return Outcome(result, runs[best].final)


def _check_playable(problem: Problem, device: Device, calibration: Calibration) -> None:
    placement = problem.placement
    if placement is None:
        raise InputError("the rack needs named qubits, such as dqnn1 or [[Q1], [Q3]]", "network")
    for index, rho in enumerate(problem.objective.inputs):
        with blaming(f"task.inputs[{index}]"):
            bodies = placement.bodies(np.full(problem.network.size, np.pi), rho)
    with blaming("network"):
        for body, qubits in zip(bodies, placement.qubits[1:], strict=True):
            Compiler(device, calibration).compile(measured(body, qubits, ("X180",) * len(qubits)))


def _optimiser(spec: Optimizer) -> Optimiser:
    if isinstance(spec, AdamOptimizer):
        return Adam(spec.learning_rate, spec.half_life_epochs)
    return GradientStep(spec.learning_rate)


def _plan(spec: TrainJob, problem: Problem) -> list[Probe]:
    return [
        Probe(
            layer, tuple(paper_settings(width)) if spec.backend == "rack" else (), spec.shots or 0
        )
        for layer, width in enumerate(problem.network.widths[1:], start=1)
    ]


def _epoch_shots(spec: TrainJob, problem: Problem) -> int:
    each_input = sum(len(probe.settings) * probe.shots for probe in _plan(spec, problem))
    return len(problem.objective.inputs) * each_input


def _scoring_shots(spec: TrainJob, problem: Problem) -> int:
    states = len(problem.objective.inputs) + 2 * spec.test_states
    settings: int = 3 ** problem.network.widths[-1]
    return states * settings * _SCORING_SHOTS if spec.backend == "rack" else 0


def _affordable_epochs(spec: TrainJob, problem: Problem) -> int:
    shots = _epoch_shots(spec, problem)
    return (
        min(spec.epochs, spec.shot_budget // shots) if spec.shot_budget and shots else spec.epochs
    )


@dataclass(frozen=True)
class _Training:
    spec: TrainJob
    problem: Problem
    context: Context

    def steps(self) -> Iterator[Step]:
        spec, context = self.spec, self.context
        trainer, epochs = self._trainer(), _affordable_epochs(spec, self.problem)
        saved, size = context.history.checkpoint(), self._batch_size()
        for first in range(len(context.history.parts()), spec.runs, size):
            runs = range(first, min(first + size, spec.runs))
            start = self._initial_parameters(runs)
            position, saved = _restore(saved) if saved else Position(start), None
            while position.epoch < epochs:
                self._seed(_Stream.EPOCH, first, position.epoch)
                epoch = trainer.step(position)
                position = epoch.after
                direction = self.problem.objective.direction
                yield Step(
                    steps_done=first * (epochs + 1) + len(runs) * position.epoch,
                    checkpoint=_save(position),
                    epochs=self._rows(epoch, runs),
                    value=float(direction * (direction * epoch.value).max()),
                )
            self._seed(_Stream.SCORING, first)
            parts = dict(zip(runs, self._score(trainer.backend, start, position), strict=True))
            yield Step(steps_done=runs.stop * (epochs + 1), parts=parts)

    def _trainer(self) -> Trainer:
        spec, context, network = self.spec, self.context, self.problem.network
        backend: Backend = ComputedBackend(network)
        if spec.backend == "rack":
            # Backpropagation must use the phases that are played now.
            network, placement = build_network(spec, context.device, context.active.calibration)
            assert placement is not None
            backend = RackBackend(context.bench, placement)
        assert spec.optimizer is not None
        optimiser = _optimiser(spec.optimizer)
        return Trainer(
            backend, network, self.problem.objective, optimiser, _plan(spec, self.problem)
        )

    def _batch_size(self) -> int:
        if self.spec.backend == "rack":
            return 1
        states = max(len(self.problem.objective.inputs), self.spec.test_states)
        largest = max(2**layer.targets * 4**layer.sources for layer in self.problem.network.layers)
        return max(1, _BATCH_NUMBERS // (states * largest))

    def _initial_parameters(self, runs: range) -> Real:
        if self.spec.initial_parameters:
            return np.array(self.spec.initial_parameters[runs.start : runs.stop])
        size = self.problem.network.size
        return np.array([self._rng(_Stream.START, r).uniform(0, 4 * np.pi, size) for r in runs])

    def _score(self, backend: Backend, start: Real, end: Position) -> list[dict[str, Any]]:
        problem, widths = self.problem, self.problem.network.widths
        last = [Probe(len(widths) - 1, tuple(pauli_settings(widths[-1])), _SCORING_SHOTS)]

        def outputs(parameters: Real, inputs: Complex) -> Complex:
            return backend.observe(parameters, inputs, last).states[0]

        finals = problem.objective.value(outputs(end.parameters, problem.objective.inputs))
        parts: list[dict[str, Any]] = [
            {"parameters": parameters, "shots": end.shots, "final": final}
            for parameters, final in zip(end.parameters.tolist(), finals.tolist(), strict=True)
        ]
        if self.spec.test_states and problem.target:
            rng = self._rng(_Stream.TEST_STATES)
            inputs = random_product_states(widths[0], self.spec.test_states, rng)
            trained, untrained = (
                root_fidelity(outputs(parameters, inputs), problem.target(inputs)).tolist()
                for parameters in (end.parameters, start)
            )
            for part, after, before in zip(parts, trained, untrained, strict=True):
                part["test"] = {"trained": after, "untrained": before}
        return parts

    def _rows(self, epoch: Epoch, runs: range) -> list[NewEpoch]:
        seen = epoch.observation
        calibration_id = self.context.active.id if self.spec.backend == "rack" else None
        rows = []
        for index, run in enumerate(runs):
            layers: list[dict[str, Any]] = [
                {"layer": probe.layer, "states": encode_array(states[index])}
                for probe, states in zip(epoch.plan, seen.states, strict=True)
            ]
            for layer, probe, counts in zip(layers, epoch.plan, seen.counts, strict=False):
                layer["settings"] = [setting_label(setting) for setting in probe.settings]
                layer["counts"] = counts[index].tolist()
            detail = {
                "parameters": epoch.before.parameters[index].tolist(),
                "gradient": epoch.gradient[index].tolist(),
                "layers": layers,
                "timings_s": epoch.timings_s,
            }
            value = float(epoch.value[index])
            rows.append(
                NewEpoch(run, epoch.before.epoch, value, seen.shots, calibration_id, detail)
            )
        return rows

    def _rng(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([self.context.seed, *key])

    def _seed(self, *key: int) -> None:
        if self.context.rack:
            self.context.rack.seed(self.context.seed, *key)


def _save(position: Position) -> dict[str, Any]:
    return {
        "parameters": position.parameters.tolist(),
        "epoch": position.epoch,
        "shots": position.shots,
        "memory": {name: array.tolist() for name, array in position.memory.items()},
    }


def _restore(saved: dict[str, Any]) -> Position:
    memory = {name: np.array(values) for name, values in saved["memory"].items()}
    return Position(np.array(saved["parameters"]), saved["epoch"], saved["shots"], memory)
