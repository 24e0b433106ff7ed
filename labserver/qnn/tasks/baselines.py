"""What can be had without learning anything."""

import numpy as np
from scipy.optimize import minimize

from labserver.pausing import check_in
from labserver.qnn.objective import Objective
from labserver.qnn.tasks.objectives import Fidelity, MeanOverlap
from labserver.quantum.algebra import Complex, Real, dagger, expectation, kron, qubit_count
from labserver.quantum.states import density

_PRODUCT_STARTS = 64
_DESCENTS = 16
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


def best_constant(objective: Fidelity) -> Complex:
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


def least_by_descent(objective: Objective, qubits: int, *, product: bool, rank: int = 1) -> float:
    """The least value of any loss if all inputs give one output, by L-BFGS from a few starts.

    The output is A A+ over its trace. For a `product` state, A is a product of matrices
    of this `rank`.
    """

    def root(numbers: Real) -> Complex:
        entries = numbers.view(complex)
        return kron(entries.reshape(qubits, 2, rank)) if product else entries.reshape(2**qubits, -1)

    def outputs(a: Complex) -> Complex:
        return np.repeat([a @ dagger(a) / np.vdot(a, a).real], len(objective.inputs), axis=0)

    def value(numbers: Real) -> float:
        return float(objective.value(outputs(root(numbers))))

    def slope(numbers: Real) -> Real:
        states = outputs(a := root(numbers))
        sigma = objective.derivative(states, 0).sum(axis=0)
        pull = sigma @ a - expectation(sigma, states[0]) * a
        return np.asarray(2 * pull / np.vdot(a, a).real, complex).ravel().view(float)

    shape = (_DESCENTS // rank**2, 4 * rank * qubits) if product else (2, 2 * 4**qubits)
    return min(
        float(minimize(value, start, jac=None if product else slope, method="L-BFGS-B").fun)
        for start in np.random.default_rng(0).normal(size=shape)
    )


def _with_qubit_free(kets: Complex, free: int) -> Complex:
    """(starts, 2, 2^qubits): each product state, with this qubit in |0> and in |1>."""
    states = np.ones((kets.shape[1], 2, 1), complex)
    for qubit, ket in enumerate(kets):
        factor = np.eye(2) if qubit == free else ket[:, None]
        states = (states[..., None] * factor[..., None, :]).reshape(len(states), 2, -1)
    return states
