"""Least squares over density matrices: the convex problem behind state tomography.

`reference` solves it with cvxpy. `newton` is much faster, and gives an answer only where the
duality gap proves that it is the same one.
"""

from labserver.quantum.fit import newton
from labserver.quantum.fit.problem import Fit, FitError, LeastSquares

__all__ = ["Fit", "FitError", "LeastSquares", "best_state"]


def best_state(problem: LeastSquares, *, is_unique: bool) -> Fit:
    """`is_unique` says that the design determines every Pauli expectation.

    Otherwise many states are optimal, and the choice among them is the reference solver's.
    """
    if is_unique and (rho := newton.solve(problem)) is not None:
        return Fit(rho, "optimal")
    # Importing cvxpy takes a second, and most processes never need it.
    from labserver.quantum.fit import reference

    return reference.solve(problem)
