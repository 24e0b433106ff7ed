"""Linear algebra on stacks of matrices: the last two axes are the matrix."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Complex: TypeAlias = NDArray[np.complex128]
Real: TypeAlias = NDArray[np.float64]
Integer: TypeAlias = NDArray[np.int64]


def dagger(matrices: Complex) -> Complex:
    return matrices.conj().swapaxes(-1, -2)


def kron(factors: Iterable[Complex]) -> Complex:
    """The Kronecker product of vectors or of matrices, first factor leftmost."""
    first, *rest = factors
    for factor in rest:
        first = np.kron(first, factor).astype(complex, copy=False)
    return first


def expectation(operator: Complex, rho: Complex) -> Real:
    """tr(operator rho), for Hermitian arguments."""
    return np.asarray(np.sum(operator.conj() * rho, axis=(-1, -2)).real)


def hermitian_function(matrices: Complex, function: Callable[[Real], Real | Complex]) -> Complex:
    """Apply `function` to the eigenvalues of Hermitian matrices."""
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * function(values)[..., None, :]) @ dagger(vectors))


def qubit_count(dimension: int) -> int:
    """The number of qubits in a space of this dimension."""
    if dimension < 2 or dimension & (dimension - 1):
        raise ValueError(f"expected a dimension of 2, 4, 8, ..., got {dimension}")
    return dimension.bit_length() - 1
