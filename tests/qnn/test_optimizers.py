import numpy as np
import pytest

from labserver.qnn.optimizers import Adam


def test_under_a_constant_gradient_adam_steps_by_its_rate_whatever_the_scale() -> None:
    adam, gradient = Adam(0.2, half_life_epochs=2), np.array([[-1e-3, 50.0]])
    state = {}
    for epoch in range(5):
        change, state = adam.step(gradient, epoch, state)
        assert change[0] == pytest.approx(0.2 * 2 ** (-epoch / 2) * np.array([1, -1]), rel=1e-4)


def test_adam_descends_a_narrow_valley() -> None:
    adam, bottom, curvature = Adam(0.1), np.array([1.0, -2.0]), np.array([1e3, 1e-3])
    position = np.zeros((1, 2))
    state = {}
    for epoch in range(400):
        change, state = adam.step(curvature * (position - bottom), epoch, state)
        position += change
    assert position[0] == pytest.approx(bottom, abs=1e-4)
