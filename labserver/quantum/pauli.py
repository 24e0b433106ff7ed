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
    """(..., d, d) -> (..., d^2 - 1): all Pauli strings but the identity, as in `pauli_basis`."""
    elements = rho.conj().reshape(*rho.shape[:-2], rho.shape[-1] ** 2)
    return np.asarray((elements @ _flat_strings(elements.shape[-1]).T).real)


def pauli_combination(coefficients: Real) -> Complex:
    """(..., d^2 - 1) -> (..., d, d): the sum of those strings, each times its coefficient."""
    size = isqrt(coefficients.shape[-1] + 1)
    elements = coefficients @ _flat_strings(size**2)
    return np.asarray(elements.reshape(*elements.shape[:-1], size, size))


def pauli_state(expectations: Real) -> Complex:
    """The inverse of `pauli_expectations`, among matrices of trace one."""
    traceless = pauli_combination(expectations)
    size = traceless.shape[-1]
    return np.asarray((np.eye(size) + traceless) / size)


@cache
def _flat_strings(elements: int) -> Complex:
    """One row for each Pauli string but the identity, among matrices of this many elements."""
    return pauli_basis(qubit_count(elements) // 2)[1:].reshape(-1, elements)
