"""The Clifford groups of one and of two qubits, in the chip's operations."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import pi
from typing import NamedTuple, TypeAlias

import numpy as np

from labserver.quantum.algebra import Complex, dagger
from labserver.quantum.gates import cphase, rotation, rz
from labserver.quantum.pauli import pauli_basis
from sequences.circuits import CZ, Operation, Rotation, VirtualZ

_QUARTERS = [turn * pi / 2 for turn in range(4)]
SINGLES = list(product([(0.0, 0.0), (pi, 0.0), *((pi / 2, axis) for axis in _QUARTERS)], _QUARTERS))
"""The 24 Cliffords of one qubit, each as one pulse (angle, axis) and then a virtual Z."""
_TO_Z = [SINGLES.index((pulse, 0.0)) for pulse in ((0, 0), (pi / 2, 0), (pi / 2, pi / 2))]
"""Three Cliffords that each bring another axis to z, which is all that matters before a CZ."""

_Layer: TypeAlias = tuple[int, int]
"""One of `SINGLES` for each qubit."""


class Clifford(NamedTuple):
    """A two-qubit Clifford: layers of single-qubit Cliffords, with a CZ between layers."""

    layers: tuple[_Layer, ...]

    @property
    def matrix(self) -> Complex:
        first, *rest = (_layer_matrices()[layer] for layer in self.layers)
        for matrix in rest:
            first = matrix @ cphase(pi) @ first
        return np.asarray(first)

    def operations(self, qubits: tuple[str, str]) -> Iterator[Operation]:
        for index, layer in enumerate(self.layers):
            if index:
                yield CZ(qubits)
            for qubit, (pulse, z_rad) in zip(qubits, (SINGLES[n] for n in layer), strict=True):
                if pulse[0]:
                    yield Rotation(qubit, *pulse)
                yield VirtualZ(qubit, z_rad)


@cache
def single_matrices() -> Complex:
    return np.array([rz(z_rad) @ rotation(*pulse) for pulse, z_rad in SINGLES])


def drawn(rng: np.random.Generator) -> Clifford:
    """One of the 11,520, drawn uniformly. It has the fewest CZs possible, 1.5 on average."""
    openings = list(_openings().values())
    first, second = rng.integers(len(SINGLES), size=2).tolist()
    return Clifford((*openings[rng.integers(len(openings))], (first, second)))


def equal_to(matrix: Complex) -> Clifford:
    """The Clifford that equals `matrix` up to a global phase."""
    opening = _openings()[_coset(matrix)]
    last = matrix @ dagger(_opened(opening))
    overlaps = np.abs(np.einsum("abij,ij->ab", _layer_matrices(), last.conj()))
    return Clifford((*opening, divmod(int(overlaps.argmax()), len(SINGLES))))


@cache
def _layer_matrices() -> Complex:
    return np.array([[np.kron(a, b) for b in single_matrices()] for a in single_matrices()])


@cache
def _openings() -> dict[frozenset[int], tuple[_Layer, ...]]:
    """A shortest start for each of the 20 sets of Cliffords that differ in the last layer alone."""
    found: dict[frozenset[int], tuple[_Layer, ...]] = {}
    queue: list[tuple[_Layer, ...]] = [()]
    for opening in queue:
        if found.setdefault(_coset(_opened(opening)), opening) == opening:
            queue += [(*opening, (first, second)) for first, second in product(_TO_Z, _TO_Z)]
    return found


def _opened(opening: Sequence[_Layer]) -> Complex:
    """The Clifford of this opening, with a last layer that does nothing."""
    return Clifford((*opening, (0, 0))).matrix


def _coset(matrix: Complex) -> frozenset[int]:
    """The Paulis that end up on the first qubit alone. No last layer changes which they are."""
    paulis = pauli_basis(2)
    before = dagger(matrix) @ paulis[4::4] @ matrix
    return frozenset(np.abs(np.einsum("nij,pji->np", before, paulis)).argmax(axis=1).tolist())
