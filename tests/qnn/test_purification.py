from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labserver.qnn.tasks.purification import PurifiedEnergy, dominant_eigenvalue, purified_energy
from labserver.quantum.algebra import dagger, expectation
from labserver.quantum.measurement import effects, pauli_settings
from labserver.quantum.states import density, ground_state
from labserver.quantum.tomography import Tomography
from labserver.quantum.uncertainty import resampled_error


def hermitian(rng):
    matrix = rng.normal(size=(4, 4, 2)) @ [1, 1j]
    return (matrix + dagger(matrix)) / 4


def depolarised(ket, share):
    return (1 - share) * density(ket / np.linalg.norm(ket)) + share * np.eye(4) / 4


@given(st.integers(0, 1000), st.floats(0, 0.9))
def test_it_undoes_depolarising_and_never_passes_the_ground_energy(seed, share):
    rng = np.random.default_rng(seed)
    hamiltonian = hermitian(rng)
    energies, vectors = np.linalg.eigh(hamiltonian)
    rho = depolarised(vectors[:, 0], share)[None]
    assert purified_energy(hamiltonian, rho) == pytest.approx(energies[0])
    assert dominant_eigenvalue(rho) == pytest.approx(1 - 3 * share / 4)
    assert purified_energy(hamiltonian, rho + hermitian(rng)) >= energies[0] - 1e-12


def test_the_derivative_matches_a_difference(rng):
    objective = PurifiedEnergy(ground_state(1)[None], hermitian(rng))
    rho, step = (depolarised(rng.normal(size=4), 0.3) + hermitian(rng) / 20)[None], hermitian(rng)
    difference = (objective.value(rho + 1e-6 * step) - objective.value(rho - 1e-6 * step)) / 2e-6
    assert expectation(objective.derivative(rho, 0), step) == pytest.approx([difference], rel=1e-6)


@pytest.mark.parametrize("off", [0, 0.3], ids=["at the minimum", "away from it"])
def test_the_error_bar_matches_repeated_tomography(rng, off):
    hamiltonian = hermitian(rng)
    ground, excited, *_ = np.linalg.eigh(hamiltonian)[1].T
    rho, energy = depolarised(ground + off * excited, 0.2), partial(purified_energy, hamiltonian)
    fitter, chances = Tomography(pauli_settings(2)), expectation(effects(pauli_settings(2)), rho)
    tables = rng.multinomial(5000, chances, (100, 9))
    fitted = np.array([[fitter.fit(table).rho] for table in tables])
    true_error = np.sqrt(np.mean((energy(fitted) - energy(rho[None])) ** 2))
    error = resampled_error(energy, fitted[0], fitter.covariance(tables[0])[None])
    assert 0.75 < error / true_error < (1.3 if off else 2.5)
