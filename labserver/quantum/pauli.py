"""Sums of Pauli strings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import isqrt
from typing import TypeAlias

import numpy as np

from labserver.quantum.algebra import Complex, Real, kron, qubit_count
from labserver.quantum.gates import PAULI

PauliString: TypeAlias = tuple[tuple[int, str], ...]
"""(qubit, letter) pairs in qubit order; the identity is empty."""


@dataclass(frozen=True)
class PauliSum:
    """A Hermitian operator, as a real coefficient for each Pauli string."""

    terms: Mapping[PauliString, float]

    @property
    def qubits(self) -> int:
        """The fewest qubits that hold the operator."""
        return 1 + max((qubit for string in self.terms for qubit, _ in string), default=0)

    def matrix(self, qubits: int) -> Complex:
        total = np.zeros((2**qubits, 2**qubits), dtype=complex)
        for string, coefficient in self.terms.items():
            letters = dict(string)
            total += coefficient * kron(PAULI[letters.get(qubit, "I")] for qubit in range(qubits))
        return total

    def __str__(self) -> str:
        """The sum as people type it, with every digit of each coefficient."""
        words = []
        for string, coefficient in self.terms.items():
            words += ["-" if coefficient < 0 else "+", repr(abs(float(coefficient)))]
            words += [f"{letter}{qubit}" for qubit, letter in string]
        sign, *rest = words or ["+", "0.0"]
        return sign.strip("+") + " ".join(rest)


def pauli_labels(qubits: int) -> list[str]:
    """Dense labels, in the order of `pauli_basis`."""
    return ["".join(letters) for letters in product(PAULI, repeat=qubits)]


@cache
def pauli_basis(qubits: int) -> Complex:
    """All 4^n Pauli strings as matrices, the identity first."""
    basis = np.array([kron(factors) for factors in product(PAULI.values(), repeat=qubits)])
    basis.flags.writeable = False
    return basis


def pauli_expectations(rho: Complex) -> Real:
    """The expectations of all Pauli strings but the identity, in the order of `pauli_basis`."""
    return np.asarray((_flat_strings(rho.size) @ rho.conj().ravel()).real)


def pauli_combination(coefficients: Real) -> Complex:
    """The sum of all Pauli strings but the identity, each times its coefficient."""
    elements = coefficients @ _flat_strings(len(coefficients) + 1)
    return np.asarray(elements.reshape(isqrt(len(elements)), -1))


@cache
def _flat_strings(elements: int) -> Complex:
    """One row for each Pauli string but the identity, among matrices of this many elements."""
    return pauli_basis(qubit_count(elements) // 2)[1:].reshape(-1, elements)
