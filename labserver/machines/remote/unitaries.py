"""Beer et al.'s networks, and their SWAP tests, as circuits on qubits that are not yet routed.

The test is the destructive one (Garcia-Escartin and Chamorro-Posada, arXiv:1303.6814): each output
qubit and its part of the target are read in the Bell basis. That has the statistics of the paper's
circuit, with one CNOT for each pair in place of a controlled SWAP and its ancilla.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from labserver.qnn.machine import Overlaps
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Integer, Real, kron, qubit_count
from labserver.quantum.states import purity
from labserver.quantum.synthesis import HADAMARD, ChipSynthesis
from sequences.circuits import Circuit

MOST_SOURCES = 3
"""A perceptron on four qubits takes 120 two-qubit gates, before any routing."""


def pure_ket(rho: Complex) -> Complex:
    if purity(rho) < 1 - 1e-6:
        raise ValueError(
            f"a circuit prepares only pure states, and this has purity {purity(rho):.4f}"
        )
    return np.asarray(np.linalg.eigh(rho)[1][:, -1], complex)


def layer_circuits(
    network: UnitaryNetwork, parameters: Real, rho: Complex, qubits: Sequence[str]
) -> list[Circuit]:
    """For each layer, the circuit that stops there. `qubits` are all the layers', in turn."""
    circuits, synthesis, places = [], ChipSynthesis(), _places(network)
    synthesis.state(pure_ket(rho), places[0])
    for unitaries, layers in zip(network.unitaries(parameters), pairwise(places), strict=True):
        _add_layer(synthesis, unitaries, *layers)
        measure = tuple(qubits[place] for place in layers[1])
        circuits.append(Circuit(tuple(synthesis.operations(qubits)), measure))
    return circuits


def swap_test(
    network: UnitaryNetwork, parameters: Real, rho: Complex, target: Complex, qubits: Sequence[str]
) -> Circuit:
    """`qubits` are all the layers', and then the target's. Each output's bit is followed by that of
    its partner."""
    synthesis, places = ChipSynthesis(), _places(network)
    synthesis.state(pure_ket(rho), places[0])
    for unitaries, layers in zip(network.unitaries(parameters), pairwise(places), strict=True):
        _add_layer(synthesis, unitaries, *layers)
    partners = [place + len(places[-1]) for place in places[-1]]
    synthesis.state(pure_ket(target), partners)
    measure: list[str] = []
    for output, partner in zip(places[-1], partners, strict=True):
        synthesis.cnot(output, partner)
        synthesis.one_qubit(HADAMARD, output)
        measure += qubits[output], qubits[partner]
    return Circuit(tuple(synthesis.operations(qubits)), tuple(measure))


def overlaps(counts: Integer, assignment: Real, assignment_noise: Real) -> Overlaps:
    """From the counts of SWAP tests, (runs, inputs, outcomes), with readout errors undone."""
    shots, width = counts.sum(axis=-1), qubit_count(len(assignment)) // 2
    # SWAP is -1 for each pair that is found in the singlet.
    weights = np.linalg.solve(assignment, kron([np.array([1, 1, 1, -1], complex)] * width).real)
    frequencies = counts / shots[..., None]
    values = frequencies @ weights
    scatter = np.sum((frequencies @ weights**2 - values**2) / shots, axis=-1) / shots.shape[1] ** 2
    shifts = frequencies.mean(axis=1) @ np.linalg.solve(assignment, (assignment_noise @ weights).T)
    return Overlaps(values.mean(axis=-1), np.sqrt(scatter + np.sum(shifts**2, axis=-1)))


def _places(network: UnitaryNetwork) -> list[range]:
    return [range(*span) for span in pairwise(accumulate(network.widths, initial=0))]


def _add_layer(
    synthesis: ChipSynthesis, unitaries: Complex, sources: range, targets: range
) -> None:
    for unitary, target in zip(unitaries, targets, strict=True):
        synthesis.unitary(unitary, [*sources, target])
