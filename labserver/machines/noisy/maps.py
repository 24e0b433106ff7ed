"""Linear maps on a register, each of which can also carry a covector backwards.

A register is (elements, inputs, runs). Its first axis is a product over qubits, the first slowest.
Angles are (angles, runs). A covector w stands for the value Re sum(w * register).
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from labserver.machines.noisy.propagators import Propagator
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
        return self._multiply(self.propagator.at(angles[self.angle]), register)

    def pull_back(self, register: Complex, covector: Complex, angles: Real) -> tuple[Complex, Real]:
        """Takes the register before the turn and the covector after it.

        Returns the covector before it, and each run's derivative by the angle.
        """
        matrices, slopes = self.propagator.with_slope(angles[self.angle]).swapaxes(1, 2)
        derivative = (self._multiply(slopes, covector) * register).real.sum(axis=(0, 1))
        return self._multiply(matrices, covector), derivative

    def _multiply(self, matrices: Complex, register: Complex) -> Complex:
        """`matrices` is (out, in, kinds of block, runs)."""
        earlier, later = self.blocks.shape
        if matrices.shape[2] == 1:
            # Without ZZ all blocks are alike, and a run needs just one matrix product.
            by_run = register.reshape(earlier, 4, -1, register.shape[-1]).transpose(3, 1, 0, 2)
            matrix = np.ascontiguousarray(matrices[:, :, 0].transpose(2, 0, 1))
            turned = (matrix @ by_run.reshape(len(by_run), 4, -1)).reshape(by_run.shape)
            return np.asarray(turned.transpose(2, 1, 3, 0).reshape(register.shape))
        matrices = matrices.take(self.blocks[..., None], axis=2)
        elements = register.reshape(earlier, 4, later, *register.shape[1:])
        total = matrices[:, 0] * elements[:, 0]
        for element in range(1, 4):
            total += matrices[:, element] * elements[:, element]
        return total.swapaxes(0, 1).reshape(register.shape)


@dataclass(frozen=True)
class ZTurn:
    """An Rz by one of the angles."""

    signs: Integer
    """For each element, the qubit's bit in its row less that in its column."""
    angle: int

    def apply(self, register: Complex, angles: Real) -> Complex:
        phases = np.exp(np.outer([0, 1j, -1j], angles[self.angle]))
        return np.asarray(phases[self.signs, None] * register)

    def pull_back(self, register: Complex, covector: Complex, angles: Real) -> tuple[Complex, Real]:
        """As `Turn.pull_back`."""
        before = self.apply(covector, angles)
        return before, -self.signs @ (before * register).imag.sum(axis=1)


Trained: TypeAlias = Turn | ZTurn
Map: TypeAlias = Mix | Diagonal | Sparse | Trained
