"""Error bars, from the covariance of a state's Pauli expectations (all but the identity's)."""

import numpy as np

from labserver.quantum.algebra import Complex, Real, qubit_count
from labserver.quantum.pauli import pauli_basis


def expectation_variance(operator: Complex, covariance: Real) -> Real:
    """Of tr(operator rho): (..., d, d), (..., d^2 - 1, d^2 - 1) -> (...)"""
    size = operator.shape[-1]
    slopes = np.einsum("...ij,pji->...p", operator, pauli_basis(qubit_count(size))[1:]).real / size
    return np.asarray(np.einsum("...p,...pq,...q->...", slopes, covariance, slopes))


def element_errors(covariance: Real) -> Complex:
    """The standard error of each element's real part, plus i times that of its imaginary part."""
    qubits = qubit_count(len(covariance) + 1) // 2
    basis = pauli_basis(qubits)[1:] / 2**qubits
    real, imaginary = (
        np.sqrt(np.abs((part * np.tensordot(covariance, part, axes=1)).sum(axis=0)))
        for part in (basis.real, basis.imag)
    )
    return np.asarray(real + 1j * imaginary)
