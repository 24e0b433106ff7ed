"""Gradients from the output layer alone, with no model (Mitarai et al., arXiv:1803.00745).

An output state is a sinusoid of each rotation's angle. So its derivative is exactly half the
difference between the states a quarter turn either side.
"""

from dataclasses import dataclass
from math import pi

import numpy as np

from labserver.qnn.objectives import Objective
from labserver.qnn.optimisers import Optimiser
from labserver.qnn.training import Epoch, Plan, Position, StateSource
from labserver.quantum.algebra import expectation


@dataclass(frozen=True)
class ShiftTrainer:
    backend: StateSource
    objective: Objective
    optimiser: Optimiser
    plan: Plan
    """The measurement of the output layer."""
    angles_at_once: int
    """How many angles' shifts the backend is asked for together."""

    def step(self, position: Position) -> Epoch:
        parameters, inputs = position.parameters, self.objective.inputs
        seen = self.backend.observe(parameters, inputs, self.plan)
        sigma = self.objective.derivative(seen.states[-1], seen.resolution)
        size, timings_s = parameters.shape[1], dict(seen.timings_s)
        slopes = []
        for first in range(0, size, self.angles_at_once):
            shifts = pi / 2 * np.eye(min(self.angles_at_once, size - first), size, first)
            shifted = parameters + np.stack([shifts, -shifts])[:, :, None]
            around = self.backend.observe(shifted.reshape(-1, size), inputs, self.plan)
            above, below = around.states[-1].reshape(2, -1, *sigma.shape)
            slopes.append(expectation(sigma, above - below).sum(axis=-1) / 2)
            for stage, seconds in around.timings_s.items():
                timings_s[stage] = timings_s.get(stage, 0.0) + seconds
        gradient = np.concatenate(slopes).T
        change, memory = self.optimiser.step(
            self.objective.direction * gradient, position.epoch, position.memory
        )
        shots = position.shots + (2 * size + 1) * seen.shots
        after = Position(parameters + change, position.epoch + 1, shots, memory)
        value, error = self.objective.value(seen.states[-1]), seen.error(self.objective)
        return Epoch(position, after, self.plan, seen, value, gradient, timings_s, error)
