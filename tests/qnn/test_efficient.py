"""The stopping and shot rules, on a backend whose values are set by the test."""

from dataclasses import dataclass

import numpy as np
import pytest

from labserver.qnn.efficient import EfficientTrainer, ShotRule
from labserver.qnn.network import Network
from labserver.qnn.objectives import Energy
from labserver.qnn.optimisers import Adam
from labserver.qnn.training import Observation, Position, Probe, Trainer


@dataclass
class Scripted:
    energies: list

    def observe(self, parameters, inputs, plan):
        z, shots = self.energies.pop(0), plan[0].shots
        rho = np.diag([1 + z, 1 - z]).astype(complex)[None, None] / 2
        return Observation([rho], [np.full((1, 1, 1, 1), shots)], {}, 1e-4 * np.eye(3)[None, None])


def train(energies):
    objective = Energy(np.diag([1, 0j])[None], np.diag([1, -1 + 0j]))
    inner = Trainer(
        Scripted(list(energies)), Network.of_widths([1, 1]), objective, Adam(0.1), [Probe(1, (), 0)]
    )
    trainer = EfficientTrainer(inner, ShotRule(10, 1000, 1, None), len(energies), None)
    positions = [Position(np.ones((1, 2)))]
    while not positions[-1].has_finished:
        positions.append(trainer.step(positions[-1]).after)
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
    position = Position(np.ones((1, 2)), shots=spent, memory={"shots": np.array([wanted])})
    assert ShotRule(10, 1000, 2, 2000).shots(position, epochs=10) == shots
