"""Linear maps on a register, each with its transpose.

A register is (elements, inputs, runs). Its first axis is a product over qubits, the first slowest.
Angles are (angles, runs). A covector w stands for the value Re sum(w * register).
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from labserver.backends.noisy.propagators import Propagator
from labserver.quantum.algebra import Complex, Integer, Real


@dataclass(frozen=True)
class Mix:
    """A real matrix on one qubit's elements."""

    matrix: Real
    before: int
    """How many elements the earlier qubits have between them."""

    def apply(self, register: Complex, angles: Real) -> Complex:
        return self._multiply(self.matrix, register)

    def transposed(self, covector: Complex, angles: Real) -> Complex:
        return self._multiply(self.matrix.T, covector)

    def _multiply(self, matrix: Real, register: Complex) -> Complex:
        parts = np.ascontiguousarray(register).view(float).reshape(self.before, len(matrix.T), -1)
        return np.asarray(matrix @ parts).view(complex).reshape(-1, *register.shape[1:])


@dataclass(frozen=True)
class Diagonal:
    factors: Complex

    def apply(self, register: Complex, angles: Real) -> Complex:
        return self.factors[:, None, None] * register

    transposed = apply


@dataclass(frozen=True)
class Sparse:
    matrix: "csr_array[np.complex128]"

    def apply(self, register: Complex, angles: Real) -> Complex:
        return np.asarray(self.matrix @ register.reshape(len(register), -1)).reshape(register.shape)

    def transposed(self, covector: Complex, angles: Real) -> Complex:
        return Sparse(self.matrix.T.tocsr()).apply(covector, angles)


@dataclass(frozen=True)
class Turn:
    """A stretch of a pulse: a 4 x 4 matrix on the driven qubit, for each block and each run."""

    propagator: Propagator
    angle: int
    blocks: Integer
    """The kind of each block: (elements of earlier qubits, elements of later ones)."""

    def apply(self, register: Complex, angles: Real) -> Complex:
        return self._multiply(self._matrices(self.propagator.at(angles[self.angle])), register)

    def transposed(self, covector: Complex, angles: Real) -> Complex:
        matrices = self._matrices(self.propagator.at(angles[self.angle]))
        return self._multiply(matrices.swapaxes(0, 1), covector)

    def derivative(self, covector: Complex, register: Complex, angles: Real) -> Real:
        """By the angle, for each run, given the register before and the covector after."""
        slopes = self._matrices(self.propagator.slope(angles[self.angle]))
        return np.asarray((covector * self._multiply(slopes, register)).real.sum(axis=(0, 1)))

    def _matrices(self, rows: Complex) -> Complex:
        """(out, in, earlier, later, 1, runs)"""
        return np.take(rows.reshape(4, 4, -1, 1, rows.shape[-1]), self.blocks, axis=2)

    def _multiply(self, matrices: Complex, register: Complex) -> Complex:
        earlier, later = self.blocks.shape
        elements = register.reshape(earlier, 4, later, *register.shape[1:])
        total = matrices[:, 0] * elements[:, 0]
        for element in range(1, 4):
            total += matrices[:, element] * elements[:, element]
        return total.swapaxes(0, 1).reshape(register.shape)


Map: TypeAlias = Mix | Diagonal | Sparse | Turn
