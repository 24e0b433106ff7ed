import numpy as np
import pytest
from hypothesis import given
from qiskit.quantum_info import Operator, average_gate_fidelity
from scipy.linalg import polar

from labserver.quantum.unitaries import gate_fidelity, nearest_unitary, phase_aligned, similarity
from tests.support.states import seeds
from tests.support.unitaries import random_unitary


@given(seeds)
def test_similarity_sees_a_global_phase_until_it_is_aligned(rng):
    unitary, phase = random_unitary(2, rng), rng.uniform(0, 2 * np.pi)
    turned = np.exp(1j * phase) * unitary
    assert similarity(turned, unitary) == pytest.approx(1 - np.sin(phase / 2))
    np.testing.assert_allclose(phase_aligned(turned, unitary), unitary, atol=1e-12)


def test_gate_fidelity_is_qiskits(rng):
    first, second = random_unitary(2, rng), random_unitary(2, rng)
    expected = average_gate_fidelity(Operator(first), Operator(second))
    assert gate_fidelity(first, second) == pytest.approx(expected)


def test_the_nearest_unitary_is_the_polar_factor(rng):
    matrix = rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4))
    np.testing.assert_allclose(nearest_unitary(matrix), polar(matrix)[0], atol=1e-12)
