import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labserver.qnn.tasks.baselines import best_constant, product_energy
from labserver.qnn.tasks.objectives import MeanOverlap, MeanRootFidelity
from labserver.quantum.algebra import dagger, expectation
from labserver.quantum.states import density, product_ket, random_product_states
from labserver.readers.hamiltonians import parse_hamiltonian


@pytest.mark.parametrize(
    ("text", "qubits", "energy"),
    [
        ("X0 X1 + Y0 Y1 + Z0 Z1", 2, -1),
        ("-0.4804 + 0.3435 Z0 - 0.4347 Z1 + 0.5716 Z0 Z1 + 0.091 Y0 Y1 + 0.091 X0 X1", 2, -1.8302),
        ("3 X0 + 4 Y0", 1, -5),
        # Three spins at 120 degrees, and the mean field of an Ising ring: -n (1 + h^2 / 4).
        ("X0 X1 + Y0 Y1 + X1 X2 + Y1 Y2 + X0 X2 + Y0 Y2", 3, -1.5),
        (" ".join(f"- Z{i} Z{(i + 1) % 6} - X{i}" for i in range(6)), 6, -7.5),
    ],
)
def test_the_product_energy_has_its_closed_form(text, qubits, energy):
    assert product_energy(parse_hamiltonian(text).matrix(qubits)) == pytest.approx(energy)


@given(st.integers(0, 1000))
def test_no_product_state_is_lower_and_the_ground_state_is_no_higher(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(4, 4, 2)) @ [1, 1j]
    matrix += dagger(matrix)
    sampled = expectation(matrix, random_product_states(2, 30, rng)).min()
    assert np.linalg.eigvalsh(matrix)[0] <= product_energy(matrix) <= sampled


@pytest.mark.parametrize(
    ("score", "letters", "value"),
    [
        (MeanOverlap, "0 +", np.cos(np.pi / 8) ** 2),
        (MeanRootFidelity, "0 +", np.cos(np.pi / 8)),
        (MeanRootFidelity, "0 0 1", np.sqrt(5) / 3),
    ],
)
def test_the_best_constant_has_its_closed_form(score, letters, value):
    targets = density(np.array([product_ket(each) for each in letters.split()]))
    objective = score(targets, targets)
    assert objective.value(best_constant(objective)) == pytest.approx(value, abs=1e-6)


def test_no_state_beats_the_best_constant_for_mixed_targets(rng):
    targets = random_product_states(2, 12, rng).reshape(4, 3, 4, 4).mean(axis=1)
    objective = MeanRootFidelity(targets, targets)
    rho = best_constant(objective)
    # A concave function rises by no more than its tangent does.
    slope = objective.derivative(rho, 0).sum(axis=0)
    assert np.linalg.eigvalsh(slope)[-1] - expectation(slope, rho) < 1e-4
