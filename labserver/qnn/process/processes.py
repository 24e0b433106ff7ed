"""The paper's processes and input states."""

import numpy as np

from labserver.quantum.algebra import Complex, hermitian_function, kron
from labserver.quantum.gates import apply_gate, cphase, rotation
from labserver.quantum.pauli import PauliString, PauliSum

_HADAMARD = np.array([[1, 1], [1, -1]], dtype=complex) / np.sqrt(2)
_CZ = cphase(np.pi)
_T_AND_ROOTS = np.exp(0.25j * np.pi) * np.array(
    [np.diag([np.exp(-0.25j * np.pi), 1]), rotation(np.pi / 2), rotation(np.pi / 2, np.pi / 2)]
)
"""T, and the principal square roots of X and Y."""


def xxz_evolution(qubits: int, dt: float, coupling: float, delta: float, field: float) -> Complex:
    """exp(-i H dt) for an open chain: equations 12 and 13."""
    terms: dict[PauliString, float] = {((qubit, "Z"),): field for qubit in range(qubits)}
    for left in range(qubits - 1):
        for letter, strength in zip("XYZ", (coupling, coupling, delta), strict=True):
            terms[(left, letter), (left + 1, letter)] = strength
    return hermitian_function(PauliSum(terms).matrix(qubits), lambda e: np.exp(-1j * e * dt))


def random_circuit(qubits: int, depth: int, rng: np.random.Generator) -> Complex:
    """Between Hadamards, `depth` layers: CZ on even or odd pairs in turn, then random gates."""
    unitary = hadamards = kron([_HADAMARD] * qubits)
    for layer in range(depth):
        for left in range(layer % 2, qubits - 1, 2):
            unitary = apply_gate(_CZ, [left, left + 1], unitary)
        unitary = kron(rng.choice(_T_AND_ROOTS, qubits)) @ unitary
    return hadamards @ unitary


def random_inputs(qubits: int, count: int, rng: np.random.Generator) -> Complex:
    """A random Ry on each qubit of |0...0>, then as many CZs as qubits, on random pairs."""
    kets = []
    for _ in range(count):
        ket = kron(rotation(angle, np.pi / 2)[:, 0] for angle in rng.uniform(0, 2 * np.pi, qubits))
        for _ in range(qubits if qubits > 1 else 0):
            ket = apply_gate(_CZ, rng.choice(qubits, 2, replace=False).tolist(), ket)
        kets.append(ket)
    return np.stack(kets, axis=1)
