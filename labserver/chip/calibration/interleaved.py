"""Interleaved randomised benchmarking of a CZ (Magesan et al., PRL 109, 080505).

It changes nothing, but a failure stops the job. The other qubits of the gate's working point stay
where they are, in |0>.
"""

from collections.abc import Sequence
from itertools import product
from math import pi

import numpy as np

from labserver.chip.calibration import cliffords
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import CompiledCircuit, Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.interleaving import interleaved_decays
from labserver.chip.fitting.values import Value, require
from labserver.chip.player import assignment
from labserver.quantum.algebra import dagger
from labserver.quantum.gates import PAULI, cphase
from sequences.circuits import CZ, Barrier, Operation

_LONG_LIVED = 16, (1, 4, 8)
"""How many sequences, and their lengths. They end in each of the four states by turns.

Coherent errors scatter a long sequence as widely, for its decay, as a short one. So many short ones
fix a gate's error better than a few long ones.
"""
_SHORT_LIVED = 8, (1, 5)
"""The same where relaxation is much of the error, which scatters little and shows in few steps."""
_SHORT_T1_US = 20
_SHOTS = 2000
_LEAST_GATE_FIDELITY = 0.85
_FLIPS = [np.kron(PAULI[first], PAULI[second]) for first, second in product("IX", "IX")]


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    t1_us = min(experiment.calibration.qubits[qubit].t1_us for qubit in target.qubits)
    sequences, lengths = _SHORT_LIVED if t1_us < _SHORT_T1_US else _LONG_LIVED
    acquire_sequences(experiment, target, data, sequences, lengths)


def acquire_sequences(
    experiment: Experiment,
    target: RoutineTarget,
    data: Dataset,
    sequences: int,
    lengths: Sequence[int],
) -> None:
    qubits = experiment.device.gate(*target.qubits).qubits
    endings = np.arange(sequences) % len(_FLIPS)
    data["lengths"], data["endings"] = lengths, endings
    data["assignment"] = assignment(qubits, experiment.calibration)
    circuits: list[CompiledCircuit] = []
    # Both kinds of sequence have the same Cliffords, since these differ in how long they take.
    draws = [[cliffords.drawn(experiment.rng) for _ in range(lengths[-1])] for _ in endings]
    for (ending, drawn), is_interleaved in product(zip(endings, draws, strict=True), (False, True)):
        # Each length continues the one before, so the rack is sent each Clifford once.
        operations: list[Operation] = []
        done = np.eye(4, dtype=complex)
        for length, clifford in enumerate(drawn, 1):
            operations += *clifford.operations(qubits), *[CZ(qubits)] * is_interleaved, Barrier()
            done = cphase(pi * is_interleaved) @ clifford.matrix @ done
            if length in lengths:
                last = cliffords.equal_to(_FLIPS[ending] @ dagger(done))
                circuits.append(
                    experiment.compile([*operations, *last.operations(qubits)], *qubits)
                )
    data["counts"] = experiment.counts(circuits, _SHOTS).reshape(sequences, 2, len(lengths), -1)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    counts, lengths = data["counts"], data["lengths"].astype(float)
    states = counts / counts.sum(axis=-1, keepdims=True) @ np.linalg.inv(data["assignment"])
    # Over the four endings, a fully mixed state is right one time in four.
    contrasts = (4 * states[np.arange(len(states)), ..., data["endings"]] - 1) / 3
    axes = report.axes("Interleaved benchmarking", "Cliffords", "Contrast")
    names = "Cliffords alone", "with a CZ after each"
    errors = contrasts.std(axis=0, ddof=1) / np.sqrt(len(contrasts))
    for name, y, error in zip(names, contrasts.mean(axis=0), errors, strict=True):
        axes.points(name, lengths, y, error)
    decays = interleaved_decays(lengths, contrasts)
    for name, found in zip(names, decays, strict=True):
        axes.show(found, lengths, name)
    clifford, gate = decays[0]["clifford"], decays[0]["gate"]
    fidelity = Value(1 - 0.75 * (1 - gate.value), 0.75 * gate.error)
    report.note("gate_fidelity", fidelity)
    report.note("error_per_clifford", Value(0.75 * (1 - clifford.value), 0.75 * clifford.error))
    require(
        fidelity.value + 2 * fidelity.error > _LEAST_GATE_FIDELITY,
        f"the CZ has a fidelity of {fidelity.value:.3f} ± {fidelity.error:.3f}",
    )
