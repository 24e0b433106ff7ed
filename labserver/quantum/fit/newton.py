"""The fast solver: Newton's method on the conditions for an optimum.

Write P(z) for the Pauli expectations of the state that is nearest to those in z. Then x = P(z) is
optimal exactly when the gradient at x points against what the projection removed:

    gradient(P(z)) / c + z - P(z) = 0,    for any c > 0.

From the unconstrained best, about four steps solve this. Nothing guarantees that they will, so an
answer is returned only once its duality gap has closed.
"""

import numpy as np

from labserver.quantum.algebra import Complex, Real, dagger, qubit_count
from labserver.quantum.fit.problem import LeastSquares
from labserver.quantum.pauli import pauli_basis, pauli_combination, pauli_expectations
from labserver.quantum.states import shifted_to_sum_one

MOST_STEPS = 25
_GAP = 1e-6
"""The gap allowed, in chi squared. It keeps the state within 0.001 standard errors of the best."""
_ROUNDING = 1e-14
"""Where shots are very many, double precision resolves no gap below this times the curvature."""


def solve(problem: LeastSquares) -> Complex | None:
    """The best state, or None if none could be proved the best."""
    hessian, pull = 2 * (problem.design.T @ problem.design), 2 * problem.target @ problem.design
    curvature, identity = hessian.trace() / len(hessian), np.eye(len(hessian))
    tolerance = max(_GAP, _ROUNDING * curvature)
    # With c = curvature, the equation reads: excess P(z) + z - pull / c = 0.
    excess = hessian / curvature - identity
    try:
        point = np.asarray(np.linalg.solve(hessian, pull), float)
        for _ in range(MOST_STEPS):
            nearest = NearestState(point)
            if problem.duality_gap(nearest.expectations) <= tolerance:
                return nearest.rho
            residual = excess @ nearest.expectations + point - pull / curvature
            point = point - np.linalg.solve(excess @ nearest.derivative() + identity, residual)
    except np.linalg.LinAlgError:
        return None
    return None


class NearestState:
    """The projection P of any Pauli expectations on those of a state.

    It keeps the eigenvectors, lowers all eigenvalues alike, and sets the negative ones to zero.
    """

    def __init__(self, point: Real) -> None:
        values, self._vectors = np.linalg.eigh(pauli_combination(point))
        self._values = shifted_to_sum_one(values / len(values))
        self.rho: Complex = (self._vectors * np.maximum(self._values, 0)) @ dagger(self._vectors)
        self.expectations = pauli_expectations(self.rho)

    def derivative(self) -> Real:
        """The Jacobian of `expectations` with respect to the point.

        In the eigenbasis, each element of a small change is scaled by the divided difference of
        max(value, 0) between its row's eigenvalue and its column's (Daleckii and Krein).
        """
        size = len(self._values)
        kept, magnitudes = np.maximum(self._values, 0), np.abs(self._values) + np.finfo(float).tiny
        scales = (kept[:, None] + kept) / (magnitudes[:, None] + magnitudes)
        paulis = dagger(self._vectors) @ pauli_basis(qubit_count(size)) @ self._vectors
        # Adding the parts of a Hermitian matrix gives a real one with the same inner products.
        rows = (paulis.real + paulis.imag).reshape(size**2, -1) * np.sqrt(scales.ravel() / size)
        free = rows @ rows.T
        # The shift moves along the identity, the first Pauli string, to keep the trace at one.
        return np.asarray(free[1:, 1:] - free[1:, :1] * (free[0, 1:] / free[0, 0]))
