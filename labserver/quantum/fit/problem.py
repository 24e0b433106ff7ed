"""The problem that both solvers solve, and the certificate that checks their answers."""

from dataclasses import dataclass

import numpy as np

from labserver.quantum.algebra import Complex, Real
from labserver.quantum.pauli import pauli_combination


class FitError(RuntimeError):
    """The solver did not return a state that can be trusted."""


@dataclass(frozen=True)
class Fit:
    rho: Complex
    solver_status: str


@dataclass(frozen=True)
class LeastSquares:
    """Minimise chi squared = |design x - target|^2 over the Pauli expectations x of a state.

    x leaves out the identity. Each row is in units of its own standard deviation.
    """

    design: Real
    target: Real

    def chi_squared(self, expectations: Real) -> float:
        return float(np.sum((self.design @ expectations - self.target) ** 2))

    def gradient(self, expectations: Real) -> Real:
        return np.asarray(2 * (self.design @ expectations - self.target) @ self.design)

    def duality_gap(self, expectations: Real) -> float:
        """No state has a chi squared that is lower than this state's by more than the gap.

        A convex function lies above its tangent. With G its gradient as a matrix, the tangent
        is tr(G rho) plus a constant, and over all states that is least at G's lowest eigenvalue.
        """
        gradient = self.gradient(expectations)
        lowest = np.linalg.eigvalsh(pauli_combination(gradient))[0]
        return float(gradient @ expectations - lowest)
