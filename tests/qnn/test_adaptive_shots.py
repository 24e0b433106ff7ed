"""The stopping and shot rules, on a machine whose values are set by the test."""

from dataclasses import dataclass

import numpy as np
import pytest

from labserver.qnn.methods.shot_rule import ShotRule
from labserver.qnn.observation import Observation
from labserver.qnn.position import Memory, Position
from tests.support.networks import StandIn, method_on


@dataclass
class Scripted:
    energies: list

    def observe(self, parameters, inputs, plan):
        z, shots = self.energies.pop(0), plan[0].shots
        rho = np.diag([1 + z, 1 - z]).astype(complex)[None, None] / 2
        return Observation([rho], [np.full((1, 1, 1, 1), shots)], {}, 1e-4 * np.eye(3)[None, None])


def train(energies):
    job = {"network": {"layers": [1, 1]}, "task": {"kind": "ground_state", "hamiltonian": "Z0"}}
    job |= {"optimizer": {"kind": "adam", "learning_rate": 0.1}, "epochs": len(energies)}
    method = method_on(StandIn(Scripted(list(energies))), job)
    positions = [Position(np.ones((1, 2)), method.memory())]
    while not positions[-1].has_finished:
        positions.append(method.step(positions[-1], method.task.aim, ()).after)
    return positions


def test_a_run_that_keeps_gaining_takes_every_epoch():
    assert train(-0.03 * np.arange(20))[-1].epoch == 20


def test_gains_within_the_error_do_not_count():
    assert train([0, -0.5, *(-0.5 - 0.005 * np.arange(20))])[-1].epoch == 8


def test_a_run_that_went_astray_ends_on_its_best_angles():
    positions = train([0, -0.5, -0.4, -0.3])
    np.testing.assert_array_equal(positions[-1].parameters, positions[1].parameters)
    positions = train([0, -0.5, -0.49, -0.49])
    assert positions[-1].parameters[0, 1] > positions[-2].parameters[0, 1]


@pytest.mark.parametrize(
    ("wanted", "spent", "shots"),
    [(0, 0, 10), (50, 0, 50), (1e9, 0, 100), (1e9, 1975, 10), (50, 1990, 0)],
)
def test_shots_stay_within_the_limits_and_the_budget(wanted, spent, shots):
    position = Position(np.ones((1, 2)), Memory(), shots=spent)
    assert ShotRule(10, 1000, 2, 2000, epochs=10).shots(wanted, position) == shots
