"""The reference solver: a semidefinite programme in cvxpy, compiled once for each width."""

import threading
import warnings
from functools import cache

import cvxpy as cp
import numpy as np

from labserver.quantum.algebra import Real, hermitian_function, qubit_count
from labserver.quantum.fit.problem import Fit, FitError, LeastSquares
from labserver.quantum.pauli import pauli_basis, pauli_state

_WORST_EIGENVALUE = -1e-6
_WORST_GAP = 2e-3
"""The duality gap allowed, for a problem that is scaled so that its largest coefficient is one."""


def solve(problem: LeastSquares) -> Fit:
    """Raises FitError unless the answer passes checks that do not rely on the solver's status."""
    scaled = _square_and_scaled(problem)
    qubits = qubit_count(len(scaled.target) + 1) // 2
    expectations, status = _programme(qubits).solve(scaled)
    rho = pauli_state(expectations)
    if not (lowest := np.linalg.eigvalsh(rho)[0]) >= _WORST_EIGENVALUE:
        raise FitError(f"the state fit has a negative eigenvalue, {lowest:.2e}")
    if (gap := scaled.duality_gap(expectations)) > _WORST_GAP:
        raise FitError(f"the state fit stopped short of its optimum (duality gap {gap:.2e})")
    rho = hermitian_function(rho, lambda values: np.maximum(values, 0))
    return Fit(rho / np.trace(rho).real, status)


def _square_and_scaled(problem: LeastSquares) -> LeastSquares:
    """A problem with the same optimum, and as many rows as unknowns."""
    orthogonal, triangular = np.linalg.qr(problem.design)
    # Rows of zeros are added where there are fewer outcomes than unknowns.
    padding = np.eye(triangular.shape[1], len(triangular)) / np.abs(triangular).max()
    return LeastSquares(padding @ triangular, padding @ orthogonal.T @ problem.target)


class _Programme:
    def __init__(self, qubits: int) -> None:
        basis = pauli_basis(qubits) / 2**qubits
        free = len(basis) - 1
        self._expectations = cp.Variable(free)
        self._design = cp.Parameter((free, free))
        self._target = cp.Parameter(free)
        # A Hermitian matrix is positive exactly when this real form of twice the size is.
        embedded = np.block([[basis.real, -basis.imag], [basis.imag, basis.real]])
        varying = embedded[1:].reshape(free, -1).T @ self._expectations
        rho = embedded[0] + cp.reshape(varying, embedded[0].shape, order="C")
        misfit = cp.norm(self._design @ self._expectations - self._target)
        self._problem = cp.Problem(cp.Minimize(misfit), [rho >> 0])
        self._lock = threading.Lock()

    def solve(self, problem: LeastSquares) -> tuple[Real, str]:
        """The Pauli expectations, and the solver's status."""
        with self._lock, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            self._design.value, self._target.value = problem.design, problem.target
            try:
                self._problem.solve(solver=cp.CLARABEL, warm_start=False)
            except cp.SolverError as error:
                raise FitError(f"the state fit failed: {error}") from error
            status, expectations = self._problem.status, self._expectations.value
        if status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE) or expectations is None:
            raise FitError(f"the state fit ended as {status}")
        return expectations, status


@cache
def _programme(qubits: int) -> _Programme:
    return _Programme(qubits)
