import numpy as np
import pytest

from labserver.qnn.optimisers import Adam, Memory


def test_under_a_constant_gradient_adam_steps_by_its_rate_whatever_the_scale() -> None:
    adam, uphill = Adam(0.2, half_life_epochs=2), np.array([[1e-3, -50.0]])
    memory: Memory = {}
    for epoch in range(5):
        change, memory = adam.step(uphill, epoch, memory)
        assert change[0] == pytest.approx(0.2 * 2 ** (-epoch / 2) * np.array([1, -1]), rel=1e-4)


def test_adam_climbs_a_narrow_ridge() -> None:
    adam, summit, curvature = Adam(0.1), np.array([1.0, -2.0]), np.array([1e3, 1e-3])
    position = np.zeros((1, 2))
    memory: Memory = {}
    for epoch in range(400):
        change, memory = adam.step(curvature * (summit - position), epoch, memory)
        position += change
    assert position[0] == pytest.approx(summit, abs=1e-4)
