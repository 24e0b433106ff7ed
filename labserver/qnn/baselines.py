"""What can be had without learning anything."""

import numpy as np

from labserver.pausing import check_in
from labserver.qnn.objectives import MeanOverlap, MeanRootFidelity
from labserver.quantum.algebra import Complex, qubit_count
from labserver.quantum.states import density

_PRODUCT_STARTS = 64
_MOST_ROUNDS = 500
_TOLERANCE = 1e-10


def product_energy(hamiltonian: Complex) -> float:
    """The lowest energy of a state without entanglement.

    Each qubit in turn takes its ground state in the field of the others. That finds local minima,
    so it is done from many starts.
    """
    qubits, rng = qubit_count(len(hamiltonian)), np.random.default_rng(0)
    kets = rng.normal(size=(qubits, _PRODUCT_STARTS, 2, 2)) @ np.array([1, 1j])
    kets /= np.linalg.norm(kets, axis=-1, keepdims=True)
    energies, tolerance = np.full(_PRODUCT_STARTS, np.inf), _TOLERANCE * np.abs(hamiltonian).max()
    for _ in range(_MOST_ROUNDS):
        check_in()
        before = energies
        for qubit in range(qubits):
            basis = _with_qubit_free(kets, qubit)
            acted = (basis.reshape(-1, len(hamiltonian)) @ hamiltonian.T).reshape(basis.shape)
            values, vectors = np.linalg.eigh(basis.conj() @ acted.swapaxes(1, 2))
            energies, kets[qubit] = values[:, 0], vectors[..., 0]
        if (before - energies).max() <= tolerance:
            break
    return float(energies.min())


def best_constant(objective: MeanOverlap | MeanRootFidelity) -> Complex:
    """The output that scores best if the input is ignored."""
    mean = objective.targets.mean(axis=0)
    if isinstance(objective, MeanOverlap):
        return density(np.linalg.eigh(mean)[1][:, -1])
    # The value is concave in rho, and its maximum is the fixed point of rho -> G rho G, where G
    # is its derivative.
    rho, value = mean, 0.0
    for _ in range(_MOST_ROUNDS):
        check_in()
        slope = objective.derivative(rho, 0).sum(axis=0)
        before, value = value, 2 * np.trace(slope @ rho).real
        if value - before <= _TOLERANCE:
            break
        rho = slope @ rho @ slope
        rho /= np.trace(rho).real
    return np.asarray(rho)


def _with_qubit_free(kets: Complex, free: int) -> Complex:
    """(starts, 2, 2^qubits): each product state, with this qubit in |0> and in |1>."""
    states = np.ones((kets.shape[1], 2, 1), complex)
    for qubit, ket in enumerate(kets):
        factor = np.eye(2) if qubit == free else ket[:, None]
        states = (states[..., None] * factor[..., None, :]).reshape(len(states), 2, -1)
    return states
