"""Error bars, from the covariance of a state's Pauli expectations (all but the identity's)."""

from collections.abc import Callable

import numpy as np

from labserver.pausing import checking_in
from labserver.quantum.algebra import Complex, Real, qubit_count
from labserver.quantum.pauli import pauli_basis, pauli_combination, pauli_expectations, pauli_labels
from labserver.quantum.states import nearest_state

_DRAWS = 200
_AT_ONCE = 2**18
"""About the most expectations that are drawn together."""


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
    values = []
    for some in checking_in(np.array_split(shifts, min(_DRAWS, 1 + shifts.size // _AT_ONCE))):
        changes = pauli_combination(some) / rho.shape[-1]
        values.append(value(rho + np.concatenate([changes, -changes])))
    return float(np.sqrt(np.mean((np.concatenate(values) - value(rho[None])) ** 2)))


def fitted_error(value: Callable[[Complex], Real], rho: Complex, covariance: Real) -> float:
    """The same with every draw made a state, as a fit is. A value that is steep where an eigenvalue
    vanishes, such as an entropy, has most of its bias from that."""
    return resampled_error(lambda drawn: value(nearest_state(drawn)), rho, covariance)


def shot_covariance(rho: Complex, shots: int) -> Real:
    """Roughly that of states measured in every Pauli setting, where the counts are not kept."""
    settings = [3 ** label.count("I") for label in pauli_labels(qubit_count(rho.shape[-1]))[1:]]
    variances = (1 - pauli_expectations(rho) ** 2) / settings / shots
    return np.asarray(variances[..., None] * np.eye(len(settings)))
