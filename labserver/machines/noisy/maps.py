"""Linear maps on a register, each of which can also carry a covector backwards.

A register is (elements, inputs, runs). Its first axis is a product over qubits, the first slowest.
A covector w stands for the value Re sum(w * register).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from labserver.machines.noisy.propagators import Propagator, polynomials, slope
from labserver.quantum.algebra import Complex, Integer, Real


class Angles(dict[tuple[float, float], Complex]):
    """A program's angles, and for each range of a pulse their Chebyshev polynomials."""

    def __init__(self, radians: Real) -> None:
        self.radians = radians
        """(angles, runs)"""

    def __missing__(self, angles_rad: tuple[float, float]) -> Complex:
        return self.setdefault(angles_rad, polynomials(self.radians, angles_rad))


@dataclass(frozen=True)
class Mix:
    """A real matrix on one qubit's elements."""

    matrix: Real
    before: int
    """How many elements the earlier qubits have between them."""

    def apply(self, register: Complex, angles: Angles) -> Complex:
        return self._multiply(self.matrix, register)

    def transposed(self, covector: Complex, angles: Angles) -> Complex:
        return self._multiply(self.matrix.T, covector)

    def _multiply(self, matrix: Real, register: Complex) -> Complex:
        parts = np.ascontiguousarray(register).view(float).reshape(self.before, len(matrix.T), -1)
        return np.asarray(matrix @ parts).view(complex).reshape(-1, *register.shape[1:])


@dataclass(frozen=True)
class Diagonal:
    factors: Complex

    def apply(self, register: Complex, angles: Angles) -> Complex:
        return self.factors[:, None, None] * register

    transposed = apply


@dataclass(frozen=True)
class Sparse:
    matrix: "csr_array[np.complex128]"

    def apply(self, register: Complex, angles: Angles) -> Complex:
        return np.asarray(self.matrix @ register.reshape(len(register), -1)).reshape(register.shape)

    def transposed(self, covector: Complex, angles: Angles) -> Complex:
        return Sparse(self.matrix.T.tocsr()).apply(covector, angles)


@dataclass(frozen=True)
class Turn:
    """A stretch of a pulse: a 4 x 4 matrix on the driven qubit, for each block and each run."""

    propagator: Propagator
    angle: int
    blocks: Integer
    """The kind of each block: (elements of earlier qubits, elements of later ones)."""
    first: Real
    last: Real
    """What the qubit undergoes alone, before and after the stretch."""

    def apply(self, register: Complex, angles: Angles) -> Complex:
        return self._multiply(self._at(self._series, angles), register)

    def pull_back(
        self, register: Complex, covector: Complex, angles: Angles
    ) -> tuple[Complex, Real]:
        """Takes the register before the turn and the covector after it.

        Returns the covector before it, and each run's derivative by the angle.
        """
        changes = self._multiply(self._at(self._slope, angles).swapaxes(0, 1), covector) * register
        derivative = np.add.reduce(changes.real, axis=(0, 1))
        return self._multiply(self._at(self._series, angles).swapaxes(0, 1), covector), derivative

    @cached_property
    def _series(self) -> Complex:
        """(out, in and kind of block; terms)"""
        series = np.tensordot(self.last, self.propagator.series, axes=1)
        return np.asarray(self.first.T @ series.reshape(4, 4, -1)).reshape(-1, series.shape[-1])

    @cached_property
    def _slope(self) -> Complex:
        return slope(self._series, self.propagator.pulse.angles_rad)

    def _at(self, series: Complex, angles: Angles) -> Complex:
        terms = angles[self.propagator.pulse.angles_rad][self.angle]
        matrices: Complex = series.dot(terms)
        return matrices.reshape(4, 4, -1, terms.shape[1])

    def _multiply(self, matrices: Complex, register: Complex) -> Complex:
        """`matrices` is (out, in, kinds of block, runs)."""
        earlier, later = self.blocks.shape
        if matrices.size == 16:
            # One run, without ZZ.
            turned: Complex = matrices[:, :, 0, 0] @ register.reshape(earlier, 4, -1)
            return turned.reshape(register.shape)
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

    def apply(self, register: Complex, angles: Angles) -> Complex:
        phases = np.exp(np.outer([0, 1j, -1j], angles.radians[self.angle]))
        return np.asarray(phases[self.signs, None] * register)

    def pull_back(
        self, register: Complex, covector: Complex, angles: Angles
    ) -> tuple[Complex, Real]:
        """As `Turn.pull_back`."""
        before = self.apply(covector, angles)
        return before, -self.signs @ (before * register).imag.sum(axis=1)


Trained: TypeAlias = Turn | ZTurn
Map: TypeAlias = Mix | Diagonal | Sparse | Trained
