"""Kets and density matrices."""

from collections.abc import Sequence

import numpy as np

from labserver.quantum.algebra import (
    Complex,
    Real,
    dagger,
    expectation,
    hermitian_function,
    kron,
    qubit_count,
)
from labserver.quantum.gates import rotation

_HALF = np.sqrt(0.5)
LETTERS: dict[str, Complex] = {
    "0": np.array([1, 0], dtype=complex),
    "1": np.array([0, 1], dtype=complex),
    "+": np.array([_HALF, _HALF], dtype=complex),
    "-": np.array([_HALF, -_HALF], dtype=complex),
    "+i": np.array([_HALF, 1j * _HALF], dtype=complex),
    "-i": np.array([_HALF, -1j * _HALF], dtype=complex),
}


def product_ket(letters: str) -> Complex:
    """The ket of a product state such as "0,+i"."""
    return kron(letter_kets(letters))


def letter_kets(letters: str) -> list[Complex]:
    """Each qubit's own ket."""
    names = [name.strip() for name in letters.split(",")]
    for name in names:
        if name not in LETTERS:
            raise ValueError(
                f"expected comma-separated letters out of {' '.join(LETTERS)}, got {name!r}"
            )
    return [LETTERS[name] for name in names]


def density(kets: Complex) -> Complex:
    """(..., d) -> (..., d, d)"""
    return kets[..., :, None] * kets[..., None, :].conj()


def ground_state(qubits: int) -> Complex:
    return density(kron([LETTERS["0"]] * qubits))


def ground_states(qubits: int) -> Complex:
    """The same state, qubit by qubit: (qubits, 2, 2)."""
    return np.array([ground_state(1)] * qubits)


def purity(rho: Complex) -> float:
    return float(expectation(rho, rho))


def partial_trace(rho: Complex, keep: Sequence[int]) -> Complex:
    """The state of the qubits in `keep`, in that order."""
    count = qubit_count(len(rho))
    order = [*keep, *(qubit for qubit in range(count) if qubit not in keep)]
    tensor = rho.reshape((2,) * 2 * count).transpose(order + [count + qubit for qubit in order])
    kept, rest = 2 ** len(keep), 2 ** (count - len(keep))
    return np.asarray(np.trace(tensor.reshape(kept, rest, kept, rest), axis1=1, axis2=3))


def reverse_qubits(matrix: Complex) -> Complex:
    """The same operator, with the last qubit as the first Kronecker factor."""
    return partial_trace(matrix, range(qubit_count(len(matrix)))[::-1])


def nearest_state(matrix: Complex) -> Complex:
    """The density matrix that is closest in the Frobenius norm."""
    hermitian = (matrix + dagger(matrix)) / 2
    return hermitian_function(hermitian, lambda values: np.maximum(shifted_to_sum_one(values), 0))


def shifted_to_sum_one(values: Real) -> Real:
    """Ascending eigenvalues, all shifted alike so that the positive ones sum to one."""
    shifts = (values[..., ::-1].cumsum(axis=-1) - 1) / np.arange(1, values.shape[-1] + 1)
    return np.asarray(values - shifts.max(axis=-1, keepdims=True))


def preparation(rho: Complex) -> list[tuple[float, float]]:
    """For each qubit, the (angle, axis) of the rotation that takes |0> to its part of `rho`.

    `rho` is a density matrix, or one for each qubit.
    """
    rotations, qubits = [], len(rho) if rho.ndim == 3 else qubit_count(len(rho))
    for qubit in range(qubits):
        part = rho[qubit] if rho.ndim == 3 else partial_trace(rho, [qubit])
        if purity(part) < 1 - 1e-6:
            raise ValueError(
                f"expected a pure product state, but qubit {qubit} has purity {purity(part):.4f}"
            )
        coherence = part[1, 0]
        angle = np.arctan2(2 * abs(coherence), (part[0, 0] - part[1, 1]).real)
        axis = np.angle(1j * coherence) if abs(coherence) > 1e-12 else 0.0
        rotations.append((float(angle), float(axis)))
    return rotations


def random_product_states(qubits: int, count: int, rng: np.random.Generator) -> Complex:
    """Pan et al.'s test inputs: each qubit is turned from |0> about a random equatorial axis.

    Returns density matrices, (count, 2^qubits, 2^qubits).
    """
    draws = rng.uniform(0, 2 * np.pi, size=(count, qubits, 2))
    kets = [kron(rotation(angle, axis)[:, 0] for angle, axis in draw) for draw in draws]
    return density(np.array(kets, dtype=complex).reshape(count, 2**qubits))
