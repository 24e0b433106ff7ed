"""Any two-qubit unitary as three CNOTs and one-qubit gates.

The Cartan decomposition gives U = (A x B) exp(i (x XX + y YY + z ZZ)) (C x D) up to a phase, and
the middle factor takes three CNOTs.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from labserver.quantum.algebra import Complex, Real, dagger, kron
from labserver.quantum.gates import PAULI, rotation, rz

_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / np.sqrt(2)
"""In this basis products of one-qubit gates are real, and XX, YY and ZZ are diagonal."""
_SIGNS = np.array([np.diag(dagger(_MAGIC) @ kron([PAULI[p]] * 2) @ _MAGIC).real for p in "XYZ"])


class Local(NamedTuple):
    qubit: int
    matrix: Complex


class CNot(NamedTuple):
    control: int
    target: int


Gate: TypeAlias = Local | CNot


def two_qubit_gates(unitary: Complex, first: int, second: int) -> list[Gate]:
    """Gates, in the order played, whose product is `unitary` up to a global phase."""
    after, (x, y, z), before = _cartan(unitary)
    quarter, y_axis = np.pi / 2, np.pi / 2
    return [
        *map(Local, (first, second), _factors(before)),
        Local(second, rz(-quarter)),
        CNot(second, first),
        Local(first, rz(quarter - 2 * z)),
        Local(second, rotation(2 * x - quarter, y_axis)),
        CNot(first, second),
        Local(second, rotation(quarter - 2 * y, y_axis)),
        CNot(second, first),
        Local(first, rz(quarter)),
        *map(Local, (first, second), _factors(after)),
    ]


def _cartan(unitary: Complex) -> tuple[Complex, Real, Complex]:
    """A x B, (x, y, z) and C x D."""
    special = dagger(_MAGIC) @ unitary @ _MAGIC / complex(np.linalg.det(unitary)) ** 0.25
    symmetric = special.T @ special
    right = _real_eigenvectors(symmetric)
    right[:, 0] *= np.sign(np.linalg.det(right))
    phases = np.angle(np.diag(right.T @ symmetric @ right)) / 2
    # Each is known up to pi. A sum of zero makes the left factor a rotation, not a reflection.
    phases[0] = -phases[1:].sum()
    left = special @ right * np.exp(-1j * phases)
    return _MAGIC @ left @ dagger(_MAGIC), _SIGNS @ phases / 4, _MAGIC @ right.T @ dagger(_MAGIC)


def _real_eigenvectors(symmetric: Complex) -> Real:
    """The real and imaginary parts of a symmetric unitary commute: diagonalise a mix of them.

    A mix fails if it makes two different eigenvalues coincide. Each of the six pairs can spoil
    one mix, so the best of seven is sound.
    """
    mixes = np.exp(1j * np.pi * np.arange(7) / 7)[:, None, None]
    bases = np.linalg.eigh((mixes * symmetric).real).eigenvectors
    off_diagonal = bases.swapaxes(1, 2) @ symmetric @ bases * (1 - np.eye(4))
    return np.asarray(bases[np.abs(off_diagonal).max(axis=(1, 2)).argmin()])


def _factors(product: Complex) -> tuple[Complex, Complex]:
    """A x B -> A and B, each up to a phase."""
    left, _, right = np.linalg.svd(product.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4))
    return np.sqrt(2) * left[:, 0].reshape(2, 2), np.sqrt(2) * right[0].reshape(2, 2)
