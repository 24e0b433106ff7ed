"""A `process_tomography` spec with its defaults chosen: what to fit, to what, and at what cost."""

from dataclasses import dataclass
from enum import IntEnum
from math import ceil
from typing import Self

import numpy as np

from labserver import machines
from labserver.errors import InputError
from labserver.jobs.kinds.footprint import COMPLEX_BYTES, JSON_BYTES, Footprint
from labserver.jobs.kinds.process_tomography.chip import ChipProcess
from labserver.machines.equipment import Equipment
from labserver.qnn.machine import Machine
from labserver.qnn.process.blocks import BrickWall
from labserver.qnn.process.examples import PureExamples
from labserver.qnn.process.fitting import Ansatz
from labserver.qnn.process.ladders import Ladders
from labserver.qnn.process.overlaps import CIRCUITS_PER_OVERLAP
from labserver.qnn.process.processes import random_circuit, random_inputs, xxz_evolution
from labserver.quantum.algebra import Complex, qubit_count
from labserver.specs.process_tomography import (
    AMPLITUDES,
    RESULT_NUMBERS,
    AnsatzSpec,
    CircuitProcess,
    MatrixProcess,
    Process,
    ProcessTomographyJob,
    RandomCircuitProcess,
    XxzProcess,
)
from labserver.specs.values import decode_array

_RACK_SHOTS = 10_000
_PAPER_DEPTHS = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 6, 7: 8, 8: 8}
_XXZ_DEPTH = 3
_GENERAL_DEPTH = 8
"""Enough blocks for any unitary on three qubits."""
_EPOCH_BYTES = 100
_EXACT_EPOCHS = 1000
_SAMPLED_EPOCHS = {"blocks": 30, "paper": 300}
_STEP_AMPLITUDES = 300_000_000
"""The amplitudes computed in one step: about a second's work, and at least ten exact epochs."""


class Stream(IntEnum):
    """The purpose of a random draw. It keys the draw, with the seed, the trial and the epoch."""

    PROCESS = 1
    TRAINING_STATES = 2
    VALIDATION_STATES = 3
    START = 4
    EPOCH = 5
    SCORING = 6
    CHIP = 7


@dataclass(frozen=True)
class Plan:
    spec: ProcessTomographyJob
    """The spec, with every default filled in."""
    ansatz: Ansatz
    training_states: int
    validation_states: int
    epochs: int
    swap_shots: int
    """The shots of each SWAP test, or 0 if overlaps are exact."""
    machine: Machine
    """As it was at the job's start."""

    @classmethod
    def of(cls, spec: ProcessTomographyJob, equipment: Equipment) -> Self:
        backend = spec.backend or ("rack" if isinstance(spec.process, CircuitProcess) else "ideal")
        machine = machines.named(backend, equipment)
        process, qubits = _settle_process(spec, machine)
        chosen, ansatz = _settle_ansatz(spec.ansatz, process, qubits)
        if machine.takes_shots:
            if not isinstance(process, CircuitProcess):
                raise InputError(f"{backend} can play only a process of kind circuit", "backend")
            training = spec.training_states or 2 * 2**qubits
            validation = spec.validation_states or 2**qubits
            shots, swap_shots = spec.shots or _RACK_SHOTS, 0
        else:
            training = spec.training_states or min(2 * 2**qubits, 64)
            validation = spec.validation_states or training
            shots = swap_shots = spec.shots or 0
        epochs = spec.epochs or (_SAMPLED_EPOCHS[chosen.kind] if swap_shots else _EXACT_EPOCHS)
        settled = {
            "process": process,
            "backend": backend,
            "ansatz": chosen,
            "training_states": training,
            "validation_states": validation,
            "epochs": epochs,
            "shots": shots or None,
        }
        return cls(
            spec.model_copy(update=settled),
            ansatz,
            training,
            validation,
            epochs,
            swap_shots,
            machine,
        )

    def check_limits(self) -> None:
        if self._amplitudes > AMPLITUDES:
            raise InputError(
                f"layers x qubits x 2^qubits x training_states is {self._amplitudes:,}, "
                f"and may be at most {AMPLITUDES:,}",
                "training_states",
            )
        if self.spec.trials * (self.epochs + self.ansatz.size) > RESULT_NUMBERS:
            raise InputError(
                f"the trials' curves and parameters would hold over {RESULT_NUMBERS:,} numbers",
                "trials",
            )

    @property
    def footprint(self) -> Footprint:
        trials, size, qubits = self.spec.trials, self.ansatz.size, self.ansatz.qubits
        numbers = trials * (self.epochs + size) + 4 * 4**qubits
        if self.machine.takes_shots:
            numbers += (self.training_states + self.validation_states) * (2 * 4**qubits + 6**qubits)
        steps = trials * (1 + ceil(self.epochs / max(1, self.epochs_per_step)))
        stored = trials * self.epochs * _EPOCH_BYTES + steps * size * JSON_BYTES
        return Footprint(2 * COMPLEX_BYTES * self._amplitudes, numbers, stored)

    @property
    def epochs_per_step(self) -> int:
        exact = min(100, _STEP_AMPLITUDES // self._amplitudes)
        return exact // 10 if self.swap_shots else exact

    @property
    def epoch_shots(self) -> int:
        return self.ansatz.overlaps_per_epoch * self._loss_shots

    @property
    def trial_shots(self) -> int:
        """The shots of one trial: its epochs, its final loss and its validation."""
        validation = self.validation_states * self.swap_shots
        return self.epochs * self.epoch_shots + self._loss_shots + validation

    def rng(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([self.spec.seed or 0, *key])

    def target(self) -> Complex:
        """The process's unitary, for a job that measures nothing."""
        match self.spec.process:
            case XxzProcess() as p:
                return xxz_evolution(p.qubits, p.dt, p.coupling, p.delta, p.field)
            case RandomCircuitProcess() as p:
                rng = np.random.default_rng([p.seed or 0, Stream.PROCESS])
                return random_circuit(p.qubits, p.depth, rng)
            case MatrixProcess() as p:
                return decode_array(p.matrix)
            case CircuitProcess() as p:
                return ChipProcess.of(p, self.machine).intended(self.machine)

    def examples(self, target: Complex) -> tuple[PureExamples, PureExamples]:
        """The training examples and the validation examples, which all trials share."""
        qubits = self.ansatz.qubits
        training = random_inputs(qubits, self.training_states, self.rng(Stream.TRAINING_STATES))
        fresh = random_inputs(qubits, self.validation_states, self.rng(Stream.VALIDATION_STATES))
        return PureExamples(training, target @ training), PureExamples(fresh, target @ fresh)

    @property
    def _loss_shots(self) -> int:
        return self.training_states * CIRCUITS_PER_OVERLAP * self.swap_shots

    @property
    def _amplitudes(self) -> int:
        qubits = self.ansatz.qubits
        return (self.ansatz.depth + 1) * qubits * (1 << qubits) * self.training_states


def _settle_process(spec: ProcessTomographyJob, machine: Machine) -> tuple[Process, int]:
    """The process with its defaults, and its number of qubits."""
    match spec.process:
        case CircuitProcess() as process:
            names = list(ChipProcess.of(process, machine).qubits)
            return process.model_copy(update={"qubits": names}), len(names)
        case MatrixProcess() as process:
            return process, qubit_count(len(decode_array(process.matrix)))
        case RandomCircuitProcess(seed=None) as process:
            return process.model_copy(update={"seed": spec.seed}), process.qubits
        case process:
            return process, process.qubits


def _settle_ansatz(asked: AnsatzSpec, process: Process, qubits: int) -> tuple[AnsatzSpec, Ansatz]:
    if asked.kind == "paper":
        depth, phase = asked.depth or _PAPER_DEPTHS[qubits], bool(asked.global_phase)
        chosen = AnsatzSpec(kind="paper", depth=depth, global_phase=phase)
        return chosen, Ladders(qubits, depth, phase)
    depth = asked.depth or _wall_depth(process, qubits)
    return AnsatzSpec(kind="blocks", depth=depth, global_phase=True), BrickWall(qubits, depth)


def _wall_depth(process: Process, qubits: int) -> int:
    if qubits <= 2:
        return 1
    if isinstance(process, RandomCircuitProcess):
        return max(2, process.depth)
    return _XXZ_DEPTH if isinstance(process, XxzProcess) else _GENERAL_DEPTH
