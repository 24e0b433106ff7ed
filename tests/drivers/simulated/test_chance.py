import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from drivers.simulated.chance import choices, normals, steps


def test_normals_are_normal_and_independent():
    draws = normals(steps(3, 100_001, np.random.default_rng(0)))
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.01
    assert abs(stats.pearsonr(draws[0, 1:], draws[0, :-1]).statistic) < 0.01


@pytest.mark.parametrize("count", [50, 5000])
@given(st.lists(st.sampled_from([0, 1e-6, 1e-3, 0.25, 1]), min_size=1, max_size=81).filter(any))
def test_choices_are_those_of_a_plain_search(count, weights):
    chances = np.divide(weights, sum(weights))
    draws = np.random.default_rng(1).random(count)
    expected = np.cumsum(chances[:-1]).searchsorted(draws, "right")
    assert np.array_equal(choices(chances, count, np.random.default_rng(1)), expected)
