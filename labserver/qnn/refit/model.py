"""A network on a chip, gate by gate, with a free parameter for each thing that can be off.

A perceptron is a pulse on each of its qubits and then a phase on every pair of qubits in the two
layers: its own conditional phase, and ZZ. That is coarser than `backends.noisy`, ten times quicker,
and can be differentiated by its parameters.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import comb

import numpy as np

from labserver.qnn.network import Network
from labserver.qnn.refit.pulses import Flaw, reading, transfer
from labserver.quantum.algebra import Integer, Real

_MOST_ANGLES = 128
_MOST_ELEMENTS = 2**21


def is_refittable(network: Network, inputs: int) -> bool:
    """Whether a refit takes seconds at most. It carries a covector back for each expectation."""
    elements = covectors = 0
    for layer in reversed(network.layers):
        covectors += 4**layer.targets
        elements += covectors * len(layer.perceptrons) * 4 ** (layer.sources + layer.targets)
    return network.size <= _MOST_ANGLES and inputs * max(elements, 2**15) <= _MOST_ELEMENTS


@dataclass(frozen=True, eq=False)
class ChipModel:
    """Pulses are counted in this order: one that prepares each input qubit, one for each of the
    network's angles, and a reading of each qubit after the input layer."""

    network: Network
    qubits: tuple[str, ...]
    """The qubit of each pulse."""
    idle_us: Real
    """From the middle of the qubit's previous pulse to the middle of this one."""
    turning_us: float
    preparations: Real
    """(inputs, input qubits, 2): the angle and the axis of each preparing pulse."""

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.qubits))

    @cached_property
    def flaw_places(self) -> Integer:
        """(pulses, Flaw): where each is among the parameters."""
        shared, own = Flaw.PHASE_RAD, len(Flaw) - Flaw.PHASE_RAD
        by_qubit = np.arange(len(self.names) * shared).reshape(-1, shared)
        by_pulse = by_qubit.size + np.arange(len(self.qubits) * own).reshape(-1, own)
        return np.hstack([by_qubit[list(map(self.names.index, self.qubits))], by_pulse])

    @cached_property
    def phase_places(self) -> list[Integer]:
        """For each layer, (perceptrons, pairs). Pairs are combinations of sources, then targets."""
        shapes = [(len(x.perceptrons), comb(x.sources + x.targets, 2)) for x in self.network.layers]
        ends = accumulate((a * b for a, b in shapes), initial=self.flaw_places.max() + 1)
        spans = zip(pairwise(ends), shapes, strict=True)
        return [np.arange(*span).reshape(shape) for span, shape in spans]

    @property
    def size(self) -> int:
        return int(self.phase_places[-1].max()) + 1

    @property
    def expectations(self) -> list[int]:
        """The number of Pauli expectations of each layer's state."""
        return [4**width - 1 for width in self.network.widths[1:]]

    @property
    def first_reading(self) -> int:
        return self.network.widths[0] + self.network.size

    def transfers(self, angles: Real, flaws: Real) -> Real:
        """(runs, P) and (runs or 1, pulses, Flaw) -> (runs * inputs, pulses, 4, 4)"""
        cuts = [self.network.widths[0], self.first_reading]
        idle_us, own = np.split(self.idle_us, cuts), np.split(flaws[:, None], cuts, axis=2)
        turns, axes = np.moveaxis(self.preparations, -1, 0)
        groups = (
            transfer(turns, axes, idle_us[0], self.turning_us, own[0]),
            transfer(angles[:, None], np.zeros(1), idle_us[1], self.turning_us, own[1]),
            reading(idle_us[2], self.turning_us, own[2]),
        )
        batch = len(angles), len(turns)
        whole = [np.broadcast_to(group, batch + group.shape[2:]) for group in groups]
        return np.concatenate(whole, axis=2).reshape(-1, len(self.qubits), 4, 4)
