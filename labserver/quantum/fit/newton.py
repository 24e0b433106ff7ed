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

MOST_STEPS = 25
_GAP = 1e-6
"""In chi squared. Anything computed from the state is then within 0.001 standard errors of its
value at the optimum."""
_ROUNDING = 1e-14
"""Times the curvature: the gap that double precision can resolve, where shots are very many."""


def solve(problem: LeastSquares) -> Complex | None:
    """The best state, or None if none could be proved the best."""
    hessian = 2 * problem.design.T @ problem.design
    curvature, identity = hessian.trace() / len(hessian), np.eye(len(hessian))
    tolerance = max(_GAP, _ROUNDING * curvature)
    try:
        point = np.asarray(np.linalg.solve(hessian, 2 * problem.target @ problem.design), float)
        for _ in range(MOST_STEPS):
            nearest = NearestState(point)
            if problem.duality_gap(nearest.expectations) <= tolerance:
                return nearest.rho
            residual = problem.gradient(nearest.expectations) / curvature
            residual += point - nearest.expectations
            jacobian = (hessian / curvature - identity) @ nearest.derivative() + identity
            point = point - np.linalg.solve(jacobian, residual)
    except np.linalg.LinAlgError:
        return None
    return None


class NearestState:
    """The projection P of any Pauli expectations on those of a state.

    It keeps the eigenvectors, lowers all eigenvalues alike, and sets the negative ones to zero.
    """

    def __init__(self, point: Real) -> None:
        values, self._vectors = np.linalg.eigh(pauli_combination(point))
        values /= len(values)
        # Whichever number of eigenvalues stays positive, they must sum to one.
        shifts = (values[::-1].cumsum() - 1) / np.arange(1, len(values) + 1)
        self._values = values - shifts.max()
        self.rho: Complex = (self._vectors * np.maximum(self._values, 0)) @ dagger(self._vectors)
        self.expectations = pauli_expectations(self.rho)

    def derivative(self) -> Real:
        """Of `expectations` by the point.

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
