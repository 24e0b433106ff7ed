"""What a wide layer's energy is compared with, found without its matrix."""

from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.sparse.linalg import eigsh

from labserver.pausing import checking_in
from labserver.quantum.algebra import Integer, Real
from labserver.quantum.pauli import PauliString

Terms: TypeAlias = tuple[tuple[PauliString, float], ...]

MOST_EXACT = 16
_MOST_ENTRIES = 2**23
_STARTS = 6


@lru_cache(maxsize=16)
def exact_energy(terms: Terms, qubits: int) -> float | None:
    """By Lanczos' method, if the sparse matrix is small enough."""
    flips = {sum(1 << q for q, letter in string if letter != "Z") for string, _ in terms}
    if qubits > MOST_EXACT or len(flips) << qubits > _MOST_ENTRIES:
        return None
    states = np.arange(2**qubits)
    diagonals = {flip: np.zeros(len(states), complex) for flip in flips}
    for string, coefficient in checking_in(terms):
        flip, sign = (sum(1 << q for q, x in string if x != other) for other in "ZX")
        phase = 1j ** (flip & sign).bit_count()
        diagonals[flip] += coefficient * phase * (-1.0) ** np.bitwise_count(states & sign)
    places = np.concatenate([states ^ flip for flip in diagonals]), np.tile(states, len(flips))
    matrix = csr_array((np.concatenate(list(diagonals.values())), places))
    if not np.any(matrix.data):
        return 0.0
    if len(states) < 64:
        return float(np.linalg.eigvalsh(matrix.toarray())[0])
    start = np.random.default_rng(0).normal(size=len(states))
    return float(eigsh(matrix, 1, which="SA", v0=start, tol=1e-12, return_eigenvectors=False)[0])


@lru_cache(maxsize=16)
def product_energy(terms: Terms, qubits: int) -> float:
    """The lowest that L-BFGS finds over every qubit's Bloch vector.

    Random starts would end with domain walls. So some repeat a pattern of two vectors, and in the
    others each qubit in turn follows the field of those before it.
    """
    mean_field, rng = _MeanField(terms, qubits), np.random.default_rng(0)
    starts = [np.resize(rng.normal(size=(2, 3)), (qubits, 3)) for _ in range(_STARTS)]
    starts += [mean_field.grown(rng) for _ in range(_STARTS)]
    options: Any = {"maxiter": 300, "ftol": 1e-13}
    return mean_field.unit * min(
        float(minimize(mean_field, each.ravel(), jac=True, method="L-BFGS-B", options=options).fun)
        for each in checking_in(starts)
    )


class _MeanField:
    """A product state's energy, in `unit`s, and its gradient by vectors of any length."""

    def __init__(self, terms: Terms, qubits: int) -> None:
        longest, self._qubits = max(len(string) for string, _ in terms), qubits
        places = [[3 * q + "XYZ".index(letter) for q, letter in string] for string, _ in terms]
        # The last place holds a one, for the identity.
        self._places = np.array([row + [3 * qubits] * (longest - len(row)) for row in places])
        self.unit = max(abs(coefficient) for _, coefficient in terms) or 1.0
        self._weights = np.array([coefficient for _, coefficient in terms]) / self.unit

    def __call__(self, numbers: Real) -> tuple[float, Real]:
        lengths = np.linalg.norm(numbers.reshape(-1, 3), axis=1, keepdims=True)
        vectors = numbers.reshape(-1, 3) / lengths
        energy, fields = self._fields(vectors, slice(None))
        along = np.sum(fields * vectors, axis=1, keepdims=True) * vectors
        return energy, ((fields - along) / lengths).ravel()

    def grown(self, rng: np.random.Generator) -> Real:
        vectors = np.zeros((self._qubits, 3))
        for qubit in range(self._qubits):
            (own,) = (self._places // 3 == qubit).any(axis=1).nonzero()
            pull = rng.normal(0, 1e-3 if qubit else 1e3, 3) - self._fields(vectors, own)[1][qubit]
            vectors[qubit] = pull / np.linalg.norm(pull)
        return vectors

    def _fields(self, vectors: Real, terms: slice | Integer) -> tuple[float, Real]:
        places, weights = self._places[terms], self._weights[terms]
        factors, fields = np.append(vectors, 1)[places], np.zeros(vectors.size + 1)
        for column in range(places.shape[1]):
            others = np.delete(factors, column, axis=1).prod(axis=1)
            fields += np.bincount(places[:, column], weights * others, len(fields))
        return float(weights @ factors.prod(axis=1)), fields[:-1].reshape(-1, 3)
