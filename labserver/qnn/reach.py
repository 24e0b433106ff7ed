"""Whether a network can reach a value at all, if nothing is noisy."""

from math import pi

import numpy as np

from labserver.qnn.backpropagation import backpropagate, isometry_size, propagate
from labserver.qnn.network import Network
from labserver.qnn.objectives import Objective
from labserver.qnn.optimisers import Adam, Memory

_STARTS = 16
_STEPS = 150
_OPTIMISER = Adam(0.3, half_life_epochs=40)
_MOST_WORK = 30_000
"""Keeps a trial within about half a second."""


def is_quick(network: Network, inputs: int) -> bool:
    """Whether `can_pass` takes under about half a second."""
    by_gate = max(isometry_size(network.widths), 200) * network.size
    by_input = inputs * sum(8**width for width in network.widths)
    return by_gate + 8 * by_input <= _MOST_WORK


def can_pass(network: Network, objective: Objective, value: float) -> bool:
    """Whether a short training from several starts gets beyond `value`."""
    parameters = np.random.default_rng(0).uniform(-pi, pi, (_STARTS, network.size))
    memory: Memory = {}
    for step in range(_STEPS):
        channels = network.channels(parameters)
        states = propagate(channels, objective.inputs)
        if (objective.direction * (objective.value(states[-1]) - value) > 0).any():
            return True
        sigma = objective.derivative(states[-1], 0)
        gradient = backpropagate(channels, objective.inputs, states, sigma)
        uphill = objective.direction * gradient / (np.abs(sigma).max() or 1)
        change, memory = _OPTIMISER.step(uphill, step, memory)
        parameters = parameters + change
    return False
