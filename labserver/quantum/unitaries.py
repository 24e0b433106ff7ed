"""How close two unitaries are, and the unitary closest to a matrix."""

import numpy as np

from labserver.quantum.algebra import Complex


def similarity(learned: Complex, target: Complex) -> float:
    """1 - |C - U| / 2|U| in the Frobenius norm: Xue et al.'s measure. It sees the global phase."""
    return float(1 - np.linalg.norm(learned - target) / (2 * np.linalg.norm(target)))


def gate_fidelity(learned: Complex, target: Complex) -> float:
    """|<psi|U+ C|psi>|^2, averaged over all pure states."""
    dimension = len(target)
    overlap = abs(np.vdot(target, learned)) ** 2
    return min(float((overlap + dimension) / (dimension * (dimension + 1))), 1.0)


def phase_aligned(unitary: Complex, reference: Complex) -> Complex:
    """`unitary`, times the global phase that brings it closest to `reference`."""
    return np.asarray(unitary * np.exp(1j * np.angle(np.vdot(unitary, reference))))


def nearest_unitary(matrices: Complex) -> Complex:
    """The unitary factor of the polar decomposition: the W that maximises Re tr(W+ M)."""
    left, _, right = np.linalg.svd(matrices)
    return np.asarray(left @ right)
