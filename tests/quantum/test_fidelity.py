import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st

from labserver.quantum.fidelity import root_fidelity, root_fidelity_derivative
from labserver.quantum.states import density, product_ket
from tests.support.states import random_state, seeds


@given(seeds, st.integers(1, 4), st.integers(1, 4))
def test_fidelity_agrees_with_qutip_at_every_rank(rng, rank, target_rank):
    rho, target = random_state(2, rng, rank), random_state(2, rng, target_rank)
    expected = qutip.fidelity(qutip.Qobj(rho), qutip.Qobj(target))
    assert root_fidelity(rho, target) == pytest.approx(expected, abs=1e-6)
    assert 1 - 1e-7 < root_fidelity(rho, rho) <= 1


def test_pure_states_that_share_no_eigenbasis():
    psi, zero = np.array([np.sqrt(0.6), -1j * np.sqrt(0.4)]), product_ket("0")
    fidelity = root_fidelity(density(np.kron(zero, psi)), density(np.kron(psi, zero)))
    assert fidelity**2 == pytest.approx(0.36, abs=1e-12)


def test_orthogonal_states_have_no_fidelity_and_a_finite_derivative():
    rho, target = density(product_ket("+")), density(product_ket("-"))
    assert root_fidelity(rho, target) == 0
    assert np.isfinite(root_fidelity_derivative(rho, target)).all()


@given(seeds, st.integers(1, 4))
def test_the_derivative_matches_finite_differences(rng, target_rank):
    rho = 0.9 * random_state(2, rng) + 0.025 * np.eye(4)
    target = random_state(2, rng, target_rank)
    change = 1e-6 * (random_state(2, rng) - rho)
    slope = (root_fidelity(rho + change, target) - root_fidelity(rho - change, target)) / 2
    predicted = np.trace(root_fidelity_derivative(rho, target) @ change).real
    assert predicted == pytest.approx(slope, abs=1e-12)
