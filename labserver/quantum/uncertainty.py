"""Error bars, from the covariance of a state's Pauli expectations (all but the identity's)."""

from collections.abc import Callable

import numpy as np

from labserver.quantum.algebra import Complex, Real, qubit_count
from labserver.quantum.pauli import pauli_basis

_DRAWS = 200


def expectation_variance(operator: Complex, covariance: Real) -> Real:
    """The variance of tr(operator rho): (..., d, d), (..., d^2 - 1, d^2 - 1) -> (...)"""
    slopes = pauli_slopes(operator)
    return np.asarray(np.einsum("...p,...pq,...q->...", slopes, covariance, slopes))


def pauli_slopes(operator: Complex) -> Real:
    """The derivative of tr(operator rho) by each of rho's Pauli expectations."""
    size = operator.shape[-1]
    basis = pauli_basis(qubit_count(size))[1:]
    return np.asarray(np.einsum("...ij,pji->...p", operator, basis).real / size)


def element_errors(covariance: Real) -> Complex:
    """The standard error of each element's real part, plus i times that of its imaginary part."""
    qubits = qubit_count(len(covariance) + 1) // 2
    basis = pauli_basis(qubits)[1:] / 2**qubits
    real, imaginary = (
        np.sqrt(np.abs((part * np.tensordot(covariance, part, axes=1)).sum(axis=0)))
        for part in (basis.real, basis.imag)
    )
    return np.asarray(real + 1j * imaginary)


def resampled_error(value: Callable[[Complex], Real], rho: Complex, covariance: Real) -> float:
    """How far shot noise moves a value, as a root mean square. `rho` is (inputs, d, d).

    At a value's minimum, carrying the errors linearly would give zero. This also holds the second
    order, and so the bias.
    """
    variances, axes = np.linalg.eigh(covariance)
    draws = np.random.default_rng(0).normal(size=(*variances.shape, _DRAWS))
    shifts = np.moveaxis(axes @ (np.sqrt(np.abs(variances))[..., None] * draws), -1, 0)
    size = rho.shape[-1]
    changes = np.tensordot(shifts, pauli_basis(qubit_count(size))[1:], axes=1) / size
    values = value(rho + np.concatenate([changes, -changes]))
    return float(np.sqrt(np.mean((values - value(rho[None])) ** 2)))
