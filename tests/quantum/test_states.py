import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st

from labserver.quantum.algebra import expectation, kron
from labserver.quantum.gates import PAULI, apply_gate, cphase, rotation, rz
from labserver.quantum.pauli import PauliSum
from labserver.quantum.states import (
    density,
    nearest_state,
    partial_trace,
    preparation,
    product_ket,
    random_product_states,
)
from tests.support.states import random_state, seeds


def test_the_first_letter_is_qubit_zero():
    rho = density(product_ket("1, +i"))
    assert expectation(PauliSum({((0, "Z"),): 1}).matrix(2), rho) == pytest.approx(-1)
    assert expectation(PauliSum({((1, "Y"),): 1}).matrix(2), rho) == pytest.approx(1)


def test_an_unknown_letter_is_named():
    with pytest.raises(ValueError, match="got '01'"):
        product_ket("01")


def test_rotations_are_exponentials_of_paulis():
    for ours, generator in [
        (rotation(0.7), qutip.sigmax()),
        (rotation(0.7, np.pi / 2), qutip.sigmay()),
        (rz(0.7), qutip.sigmaz()),
    ]:
        np.testing.assert_allclose(ours, (-0.35j * generator).expm().full(), atol=1e-12)


def test_a_gate_acts_on_the_named_qubits_in_order():
    gate = kron([PAULI["X"], rotation(0.4)]) @ cphase(0.3)
    expected = qutip.expand_operator(qutip.Qobj(gate, dims=[[2, 2]] * 2), [2, 2, 2], [2, 0])
    np.testing.assert_allclose(apply_gate(gate, [2, 0], np.eye(8)), expected.full(), atol=1e-12)


@given(seeds)
def test_partial_trace_agrees_with_qutip(rng):
    rho = random_state(3, rng)
    expected = qutip.Qobj(rho, dims=[[2] * 3] * 2).ptrace([0, 2]).permute([1, 0])
    np.testing.assert_allclose(partial_trace(rho, [2, 0]), expected.full(), atol=1e-12)


@given(seeds)
def test_a_preparation_makes_its_state(rng):
    for rho in [*random_product_states(2, 2, rng), density(product_ket("1,-i"))]:
        ket = kron(rotation(angle, axis)[:, 0] for angle, axis in preparation(rho))
        np.testing.assert_allclose(density(ket), rho, atol=1e-9)


def test_an_entangled_state_has_no_preparation():
    with pytest.raises(ValueError, match=r"qubit 0 has purity 0\.5"):
        preparation(density(np.array([1, 0, 0, 1]) / np.sqrt(2)))


@given(seeds, st.integers(1, 3))
def test_no_state_is_nearer_than_the_nearest(rng, qubits):
    """A point is a projection onto a convex set exactly when no other lies at an acute angle."""
    matrix = 1.5 * random_state(qubits, rng) - 0.7 * random_state(qubits, rng, rank=1)
    rho = nearest_state(matrix)
    assert np.trace(rho) == pytest.approx(1)
    assert np.linalg.eigvalsh(rho)[0] > -1e-14
    away = matrix - rho
    assert np.linalg.eigvalsh(away)[-1] == pytest.approx(np.trace(away @ rho).real, abs=1e-12)
