"""A machine's model of a network, with free parameters that measured states can fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import pi, tau
from typing import NamedTuple, Protocol

import numpy as np

from labserver.qnn.network import Network
from labserver.quantum.algebra import Real

FAR = 0.25
"""A calibrated chip's states lie closer than this to its model's."""


def pulse_limits_rad(network: Network) -> Real:
    """A parameter that is a pulse's angle is limited, if a full turn of it changes nothing."""
    limits = []
    for layer in network.layers:
        is_angle, is_periodic = np.zeros(layer.size, bool), np.ones(layer.size, bool)
        for _, axis, weights, offset_rad in layer.rotations:
            for index, weight in weights:
                is_periodic[index] &= weight.is_integer()
                is_own = len(weights) == abs(weight) == 1 and not offset_rad
                is_angle[index] |= is_own and axis != "z"
        limits.append(np.where(is_angle & is_periodic, pi, np.inf))
    return np.concatenate(limits)


def wrapped(angles: Real, limits_rad: Real | float = pi) -> Real:
    """The angles as they are played: those with limits, from -pi to pi. Both ends are kept."""
    turned = np.clip(angles - tau * np.round(angles / tau), -pi, pi)
    return np.where(np.isinf(limits_rad), angles, turned)


class Prediction(Protocol):
    """What a model says of each run's angles, on each input."""

    expectations: list[Real]
    """For each layer, (runs, inputs, 4^width - 1): every Pauli string but the identity."""

    def gradient(self, weights: Real) -> Real:
        """By the angles, (runs, P): of the sum of the output's expectations times `weights`."""

    def jacobian(self, layers: int) -> Real:
        """By the model's parameters: (runs, inputs, expectations of this many last layers, size)"""


class DriftParameters(NamedTuple):
    """The indices of the two parameters of a qubit that drift the most."""

    gain: int
    detuning_mhz: int


class ChipModel(Protocol):
    @property
    def network(self) -> Network: ...

    @property
    def inputs(self) -> int: ...

    @property
    def size(self) -> int:
        """The number of its free parameters."""

    @property
    def drifting(self) -> Mapping[str, DriftParameters]: ...

    @property
    def limits_rad(self) -> Real:
        """(P,): pi for an angle whose flaws jump where it wraps round, and otherwise infinity."""

    def predict(self, parameters: Real, angles: Real) -> Prediction:
        """`parameters` is (runs or 1, size), and `angles` (runs, P)."""


@dataclass(frozen=True, eq=False)
class Prior:
    """What is believed of a chip. Every spread is a standard deviation."""

    model: ChipModel
    parameters: Real
    spreads: Real
    """The spread of each parameter."""
    shortfalls: Real
    """For each layer, the spread of what the model lacks in any one expectation."""
    jitters: Real
    """For each layer, the spread of the chip's wander from one measurement to the next."""

    @property
    def expectations(self) -> list[int]:
        """The number of Pauli expectations of each layer's state."""
        return [4**width - 1 for width in self.model.network.widths[1:]]

    def by_expectation(self, by_layer: Real) -> Real:
        return by_layer.repeat(self.expectations)
