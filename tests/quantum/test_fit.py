from unittest.mock import patch

import cvxpy as cp
import numpy as np
import pytest

from labserver.quantum import tomography
from labserver.quantum.algebra import expectation, kron
from labserver.quantum.fit import FitError, LeastSquares, best_state, newton, reference
from labserver.quantum.measurement import effects, paper_settings, pauli_settings
from labserver.quantum.pauli import pauli_expectations
from labserver.quantum.states import density, product_ket
from tests.support.states import random_state, trace_distance

ASSIGNMENT = np.array([[0.98, 0.02], [0.08, 0.92]])
OUTSIDE = LeastSquares(np.diag([30.0, 10, 20]), np.array([30.0, 5, 20]))
"""Its unconstrained best is the Bloch vector (1, 0.5, 1)."""


def measured(rho, settings, shots, rng, assignment=None):
    """The problem that tomography poses for one draw of the counts."""
    counts = rng.multinomial(shots, expectation(effects(settings, assignment), rho).clip(0, 1))
    with patch.object(tomography, "best_state") as solver:
        tomography.Tomography(settings, assignment).fit(counts)
    return solver.call_args.args[0]


def assert_same_optimum(problem):
    fast, slow = newton.solve(problem), reference.solve(problem).rho
    assert np.linalg.eigvalsh(fast)[0] > -1e-14
    assert np.trace(fast) == pytest.approx(1, abs=1e-14)
    assert trace_distance(fast, slow) < 1e-4
    ours, theirs = (problem.chi_squared(pauli_expectations(rho)) for rho in (fast, slow))
    assert ours <= theirs + 1e-6


RANKS = [(qubits, rank) for qubits in (1, 2, 3) for rank in range(1, 2**qubits + 1)]
WIDEST = [pytest.param(4, rank, marks=pytest.mark.slow) for rank in (1, 5, 16)]


@pytest.mark.parametrize(("qubits", "rank"), RANKS + WIDEST)
def test_newton_finds_the_references_optimum(qubits, rank):
    rng = np.random.default_rng([qubits, rank])
    cases = [
        (pauli_settings, 10_000, None),
        (paper_settings, 1000, kron([ASSIGNMENT] * qubits).real),
        (pauli_settings, 10, None),
    ]
    for settings_for, shots, assignment in cases[: 1 if qubits == 4 else None]:
        rho = random_state(qubits, rng, rank)
        assert_same_optimum(measured(rho, settings_for(qubits), shots, rng, assignment))


@pytest.mark.parametrize("state", ["0", "+,1", "+i,0,+"])
def test_newton_finds_it_where_outcomes_are_certain(state, rng):
    settings = pauli_settings(state.count(",") + 1)
    assert_same_optimum(measured(density(product_ket(state)), settings, 10_000, rng))


def test_the_projections_derivative_matches_finite_differences(rng):
    point = rng.normal(scale=0.4, size=15)
    assert np.linalg.matrix_rank(newton.NearestState(point).rho, 1e-9) in (2, 3)
    ahead, behind = (
        np.array([newton.NearestState(point + step).expectations for step in size * np.eye(15)])
        for size in (1e-6, -1e-6)
    )
    slopes = (ahead - behind).T / 2e-6
    np.testing.assert_allclose(newton.NearestState(point).derivative(), slopes, atol=1e-8)


def test_the_gap_bounds_how_far_any_state_is_from_the_best(rng):
    least = OUTSIDE.chi_squared(pauli_expectations(reference.solve(OUTSIDE).rho))
    for rank in [1, 2] * 50:
        expectations = pauli_expectations(random_state(1, rng, rank))
        assert OUTSIDE.duality_gap(expectations) >= OUTSIDE.chi_squared(expectations) - least


@pytest.fixture
def solves():
    with patch.object(reference, "solve", wraps=reference.solve) as solve:
        yield solve


@pytest.mark.parametrize(
    "fault",
    [
        patch.object(newton, "MOST_STEPS", 2),
        patch.object(newton.NearestState, "derivative", return_value=np.full((3, 3), np.nan)),
        patch.object(np.linalg, "solve", side_effect=np.linalg.LinAlgError),
    ],
    ids=["unfinished", "diverged", "singular"],
)
def test_cvxpy_takes_over_when_newton_has_no_proof(solves, fault):
    proved = best_state(OUTSIDE, is_unique=True).rho
    solves.assert_not_called()
    with fault:
        fallen_back = best_state(OUTSIDE, is_unique=True).rho
    solves.assert_called_once()
    assert trace_distance(proved, fallen_back) < 1e-4


def test_cvxpy_chooses_among_states_that_fit_equally(solves):
    fit = tomography.Tomography([("Z",)], partial=True).fit(np.array([[80, 20]]))
    solves.assert_called_once()
    np.testing.assert_allclose(fit.rho, np.diag([0.8, 0.2]), atol=1e-6)


@pytest.mark.parametrize("options", [{"max_iter": 1}, {"tol_gap_abs": 0.3, "tol_feas": 0.3}])
def test_a_bad_solve_is_never_returned(monkeypatch, options):
    solve = cp.Problem.solve
    monkeypatch.setattr(cp.Problem, "solve", lambda self, **ours: solve(self, **ours, **options))
    with pytest.raises(FitError):
        reference.solve(OUTSIDE)
