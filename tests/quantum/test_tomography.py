import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labserver.quantum.algebra import expectation
from labserver.quantum.gates import PAULI
from labserver.quantum.measurement import effects, paper_settings, pauli_settings
from labserver.quantum.states import density, product_ket
from labserver.quantum.tomography import Tomography
from tests.support.states import random_state, seeds, trace_distance

ASSIGNMENT = np.array([[0.98, 0.02], [0.08, 0.92]])


def bloch(counts, assignment=None):
    rho = Tomography(pauli_settings(1), assignment).fit(np.array(counts)).rho
    assert np.linalg.eigvalsh(rho).min() > -1e-15
    assert np.trace(rho) == pytest.approx(1)
    return [expectation(PAULI[letter], rho) for letter in "XYZ"]


@pytest.mark.parametrize(("letter", "setting"), [("+", "X"), ("+i", "Y"), ("0", "Z")])
def test_bit_zero_is_the_plus_one_eigenstate(letter, setting):
    probabilities = expectation(effects([(setting,)]), density(product_ket(letter)))
    np.testing.assert_allclose(probabilities, [[1, 0]], atol=1e-12)


def test_the_first_qubit_is_the_leftmost_bit():
    probabilities = expectation(effects([("Z", "Y")]), density(product_ket("1,+i")))
    np.testing.assert_allclose(probabilities, [[0, 0, 1, 0]], atol=1e-12)


@given(seeds, st.sampled_from([pauli_settings, paper_settings]), st.integers(1, 4))
def test_a_state_comes_back_through_readout_errors(rng, settings_for, rank):
    rho, settings = random_state(2, rng, rank), settings_for(2)
    assignment = np.kron(ASSIGNMENT, [[0.9, 0.1], [0.2, 0.8]])
    probabilities = expectation(effects(settings), rho) @ assignment
    fit = Tomography(settings, assignment).fit(rng.multinomial(10**6, probabilities))
    assert trace_distance(fit.rho, rho) < 0.005


@given(seeds, st.integers(1, 3), st.sampled_from([1, 3, 50, 10**9]))
def test_any_counts_give_a_physical_state(rng, qubits, shots):
    settings = pauli_settings(qubits)
    counts = rng.multinomial(shots, rng.dirichlet([0.2] * 2**qubits, size=len(settings)))
    rho = Tomography(settings).fit(counts).rho
    assert np.linalg.eigvalsh(rho).min() > -1e-12
    assert np.trace(rho) == pytest.approx(1)


def test_impossible_counts_give_the_nearest_state():
    vector = bloch([[100, 0], [50, 50], [100, 0]])
    np.testing.assert_allclose(vector, [0.707, 0, 0.707], atol=2e-3)


def test_readout_errors_are_inside_the_model():
    assert bloch([[530, 470]] * 3, ASSIGNMENT) == pytest.approx([0, 0, 0], abs=1e-6)
    assert bloch([[530, 470], [530, 470], [990, 10]], ASSIGNMENT)[2] == pytest.approx(1, abs=1e-5)


def test_too_few_settings_are_refused():
    with pytest.raises(ValueError, match="1 of the state's 3"):
        Tomography([("X",), ("Z",)])
