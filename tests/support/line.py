"""A line of qubits in Aer, with errors that it does not report, as a function for machines.yaml.

Every sx turns too far. Every CZ leaves phases on its qubits, has the wrong conditional phase,
partly swaps them, and shifts the next qubit along. A 1 is misread more often than a 0.
"""

from functools import cache, reduce

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import RXGate, RZGate, RZZGate, UnitaryGate, XXPlusYYGate
from qiskit_aer import AerSimulator

MISREAD = 0.01, 0.02
_RNG = np.random.default_rng(0)


def line(qubits, size=1.0):
    """`size` multiplies every coherent error."""
    return {
        "function": "tests.support.line:play",
        "arguments": {"size": size},
        "qubits": qubits,
        "couplings": [[qubit, qubit + 1] for qubit in range(qubits - 1)],
        "gates": ["rz", "sx", "cz", "reset"],
    }


def chain(sites):
    """The open Heisenberg chain."""
    terms = (f"{p}{site} {p}{site + 1}" for site in range(sites - 1) for p in "XYZ")
    return {"kind": "ground_state", "hamiltonian": " + ".join(terms)}


def wide(sites, layers=2, **fields):
    return {"layers": [sites] * layers, "fan_in": 2, "depth": 2, "perceptron": "general"} | fields


def play(circuits, shots, size):
    return [_sampled(state, read, shots) for state, read in _run(circuits, size)]


@cache
def _sx(qubit, size):
    return RXGate(
        np.pi / 2 + size * np.random.default_rng([1, qubit]).normal(0.1, 0.03)
    ).to_matrix()


@cache
def _cz(qubit, size):
    rng = np.random.default_rng([2, qubit])
    phases = (RZGate(size * each).to_matrix() for each in rng.uniform(-0.6, 0.6, 2))
    conditional = np.diag([1, 1, 1, -np.exp(1j * size * rng.normal(0, 0.1))])
    swap = XXPlusYYGate(size * rng.normal(0, 0.08)).to_matrix()
    return swap @ conditional @ reduce(np.kron, phases)


def flawed(circuit, size):
    """The circuit as it is really played, without its measurements; and the qubit of each bit."""
    played, read = QuantumCircuit(circuit.num_qubits), {}
    index = {bit: n for bits in (circuit.qubits, circuit.clbits) for n, bit in enumerate(bits)}
    pending = [np.eye(2)] * circuit.num_qubits
    for step in circuit.data:
        qubit = index[step.qubits[0]]
        if step.name == "rz":
            pending[qubit] = pending[qubit] * [[1], [np.exp(1j * float(step.params[0]))]]
        elif step.name == "sx":
            pending[qubit] = _sx(qubit, size) @ pending[qubit]
        elif step.name == "cz":
            both = _cz(qubit, size) @ np.kron(pending[qubit + 1], pending[qubit])
            played.append(UnitaryGate(both, check_input=False), [qubit, qubit + 1], copy=False)
            pending[qubit] = pending[qubit + 1] = np.eye(2)
            if qubit % 4 == 0 and qubit + 2 < circuit.num_qubits:
                played.append(RZZGate(0.04 * size), [qubit + 1, qubit + 2], copy=False)
        elif step.name == "measure":
            read[index[step.clbits[0]]] = qubit
        else:
            assert step.name == "barrier", step.name
    for qubit in read.values():
        played.append(UnitaryGate(pending[qubit], check_input=False), [qubit], copy=False)
    return played, [read[bit] for bit in sorted(read, reverse=True)]


def _run(circuits, size):
    simulator = AerSimulator(
        method="matrix_product_state",
        enable_truncation=False,
        matrix_product_state_truncation_threshold=1e-8,
        max_parallel_threads=1,
    )
    for first in range(0, len(circuits), 50):
        played, reads = zip(*(flawed(c, size) for c in circuits[first : first + 50]), strict=True)
        for each in played:
            each.save_matrix_product_state()
        results = simulator.run(list(played), shots=1).result().results
        yield from zip((r.data.matrix_product_state for r in results), reads, strict=True)


def _sampled(state, read, shots):
    """All shots at once, from left to right: Aer takes 5 ms for each."""
    gammas, lambdas = state
    left, bits = np.ones((shots, 1), complex), []
    for (zero, one), weights in zip(gammas, [*lambdas, 1], strict=True):
        options = left @ (zero * weights), left @ (one * weights)
        low, high = (np.sum(each.real**2 + each.imag**2, axis=1) for each in options)
        bits.append(_RNG.random(shots) * (low + high) < high)
        left = np.where(bits[-1][:, None], *options[::-1]) / np.sqrt(low + high)[:, None]
    true = np.array(bits)[read].T
    recorded = true ^ (_RNG.random(true.shape) < np.where(true, *MISREAD[::-1]))
    rows, counts = np.unique(recorded.astype(np.uint8) + ord("0"), axis=0, return_counts=True)
    return {row.tobytes().decode(): int(count) for row, count in zip(rows, counts, strict=True)}
