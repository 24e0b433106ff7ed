"""The root fidelity, tr sqrt(sqrt(tau) rho sqrt(tau)), and its derivative.

Both take stacks of density matrices, which may be singular.
"""

import numpy as np

from labserver.quantum.algebra import Complex, Real, hermitian_function

_NULL = 1e-15
"""Eigenvalues below this are rounding error, which a square root would raise to 1e-8."""


def _root(values: Real) -> Real:
    return np.sqrt(np.where(values > _NULL, values, 0.0))


def _inverse_root(values: Real) -> Real:
    return 1 / np.sqrt(np.where(values > _NULL, values, np.inf))


def root_fidelity(rho: Complex, target: Complex) -> Real:
    root = hermitian_function(target, _root)
    overlaps = np.asarray(np.linalg.eigvalsh(root @ rho @ root), dtype=float)
    return np.asarray(np.minimum(_root(overlaps).sum(axis=-1), 1.0))


def root_fidelity_derivative(rho: Complex, target: Complex) -> Complex:
    """The operator sigma for which dF = tr(sigma d rho). The null space contributes nothing."""
    root = hermitian_function(target, _root)
    return 0.5 * root @ hermitian_function(root @ rho @ root, _inverse_root) @ root
