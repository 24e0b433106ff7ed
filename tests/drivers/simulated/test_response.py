import numpy as np
import pytest
from scipy import stats

from drivers.simulated.response import HISTORIES, JUMP_TIMES, Response

SHOTS = 200_000


@pytest.mark.parametrize("level", [1, 2])
def test_a_level_decays_exponentially_during_the_record(level):
    """Each history is given its own number as its voltage."""
    changes = np.broadcast_to(np.arange(HISTORIES, dtype=complex), (1, 3, HISTORIES))
    response = Response(np.zeros(1), [changes], [4.0], np.array([0.01]))
    records = response.records(response.draw(np.full((1, SHOTS), level), np.random.default_rng(0)))
    counts = np.bincount(np.rint(records.real.ravel()).astype(int))
    survival = np.exp(-level * np.arange(HISTORIES) / JUMP_TIMES / 4)
    assert stats.chisquare(counts, -SHOTS * np.diff(survival, append=0)).pvalue > 0.01


def test_each_sample_has_its_own_noise_in_both_quadratures():
    response = Response(np.array([1, 2j]), [], [], np.array([0.1, 0.3]))
    records = response.records(response.draw(np.zeros((0, SHOTS)), np.random.default_rng(0))).T
    parts = np.hstack([records.real, records.imag]).astype(float)
    assert parts.mean(axis=0) == pytest.approx([1, 0, 0, 2], abs=0.003)
    assert np.cov(parts.T) == pytest.approx(np.diag([0.01, 0.09, 0.01, 0.09]), abs=0.001)


def test_shots_come_out_the_same_whether_worked_out_together_or_apart(rng):
    changes = rng.normal(size=(2, 2, 3, HISTORIES)) + 0j
    response = Response(np.array([1, 2j]), list(changes), [2.0, 5.0], np.array([0.1, 0.3]))
    drawn = [response.draw(rng.integers(3, size=(2, count)), rng) for count in (1, 7, 2000)]
    apart = np.hstack([response.records(each) for each in drawn])
    assert np.array_equal(response.records(*drawn), apart)
