"""Training as a quantum computer would do it (Beer et al., Supplementary Notes 4 and 5).

No state is known and nothing is backpropagated: the value comes from SWAP tests, and its gradient
from differences of such values.
"""

import time
from dataclasses import dataclass
from itertools import pairwise
from math import pi, sqrt

import numpy as np

from labserver.qnn.backpropagation import BATCH_NUMBERS, Model, isometry_size, propagate
from labserver.qnn.objectives import MeanOverlap
from labserver.qnn.optimisers import Optimiser
from labserver.qnn.training import Epoch, Move, Observation, Position
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Real


def swap_tests(overlaps: Real, shots: int, rng: np.random.Generator) -> Real:
    """Estimates of F = tr(rho tau), from a control qubit that reads 0 with p = (1 + F) / 2."""
    zeros = rng.binomial(shots, np.clip((1 + overlaps) / 2, 0, 1))
    return np.asarray(2 * zeros / shots - 1)


def evaluations(network: UnitaryNetwork, difference_step: float | None) -> int:
    """How many networks one epoch tests."""
    return 1 + network.size * (1 if difference_step else 2)


def tomography_settings(network: UnitaryNetwork) -> int:
    """What an epoch would measure if it found each K by state tomography (equation 14)."""
    return sum(2 * new * (4 ** (old + new) - 1) for old, new in pairwise(network.widths))


@dataclass(frozen=True)
class SwapTestTrainer:
    """Trains one run at a time."""

    network: UnitaryNetwork
    played: Model
    """The network as it behaves, which may be with noise."""
    objective: MeanOverlap
    optimiser: Optimiser
    move: Move
    shots: int
    """For each pair, in each network tested."""
    difference_step: float | None
    """The paper's forward difference, between U and exp(i step P) U. Left out, the difference is
    between steps of +pi/4 and -pi/4, which is the derivative exactly."""
    rng: np.random.Generator

    def step(self, position: Position) -> Epoch:
        started, parameters = time.perf_counter(), position.parameters
        overlaps = self._overlaps(parameters)
        value = overlaps.mean(axis=-1)
        error = np.sqrt((1 - overlaps**2).sum(axis=-1) / self.shots) / overlaps.shape[-1]
        if self.difference_step:
            slopes = (
                self._shifted(parameters, self.difference_step) - value
            ) / self.difference_step
        else:
            slopes = self._shifted(parameters, pi / 4) - self._shifted(parameters, -pi / 4)
        gradient = slopes[None] / sqrt(2)
        change, memory = self.optimiser.step(gradient, position.epoch, position.memory)
        tests = evaluations(self.network, self.difference_step) * len(self.objective.inputs)
        shots = position.shots + tests * self.shots
        after = Position(self.move(parameters, change), position.epoch + 1, shots, memory)
        timings_s = {"swap_tests": time.perf_counter() - started}
        return Epoch(position, after, (), Observation([]), value, gradient, timings_s, error)

    def _shifted(self, parameters: Real, step: float) -> Real:
        """The value with exp(i step P) after one perceptron, for each perceptron and P."""
        size = self.network.size
        widest = isometry_size(self.network.widths)
        batch = max(1, BATCH_NUMBERS // (parameters.size + widest * len(self.objective.inputs)))
        changes = (
            sqrt(2) * step * np.eye(min(batch, size - first), size, first)
            for first in range(0, size, batch)
        )
        return np.concatenate(
            [self._overlaps(self.network.moved(parameters, k)).mean(axis=-1) for k in changes]
        )

    def _overlaps(self, parameters: Real) -> Real:
        outputs = propagate(self.played.channels(parameters), self.objective.inputs)[-1]
        return swap_tests(self.objective.overlaps(outputs), self.shots, self.rng)
