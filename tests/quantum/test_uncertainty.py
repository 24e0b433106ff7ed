import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labserver.quantum.algebra import expectation
from labserver.quantum.measurement import covering_settings, effects, pauli_settings
from labserver.quantum.pauli import pauli_basis, pauli_labels
from labserver.quantum.tomography import Tomography
from labserver.quantum.uncertainty import element_errors, expectation_variance
from tests.support.states import random_state


def test_one_qubit_has_the_binomial_errors():
    counts = np.array([[5000, 5000], [7000, 3000], [9000, 1000]])
    covariance = Tomography(pauli_settings(1)).covariance(counts)
    x, y, z = np.sqrt(4 * counts.prod(axis=1) / 10_000**3)
    assert expectation_variance(pauli_basis(1)[3], covariance) == pytest.approx(z**2, rel=1e-3)
    expected = np.array([[z, x + 1j * y], [x + 1j * y, z]]) / 2
    np.testing.assert_allclose(element_errors(covariance), expected, rtol=1e-3)


@given(st.sets(st.integers(0, 63), max_size=12))
def test_covering_settings_measure_every_term(terms):
    settings = covering_settings(pauli_basis(3)[sorted(terms)].sum(axis=0))
    assert 1 <= len(settings) <= max(len(terms), 1)
    for label in (pauli_labels(3)[term] for term in terms):
        assert any(all(a in ("I", b) for a, b in zip(label, s, strict=True)) for s in settings)


def test_a_partial_fit_gives_the_expectations_that_were_measured(rng):
    rho, operator = random_state(2, rng), pauli_basis(2)[[3, 5, 10, 15]].sum(axis=0)
    settings = covering_settings(operator)
    counts = np.rint(1e7 * expectation(effects(settings), rho)).astype(int)
    fitted = Tomography(settings, partial=True).fit(counts).rho
    assert expectation(operator, fitted) == pytest.approx(expectation(operator, rho), abs=1e-4)
