"""A network on a chip, gate by gate, with a free parameter for each thing that can be off.

Each rotation about x or y is a pulse, and an Rz adds to the phase before its qubit's next pulse.
Each entangling gate is a phase on every pair of qubits in the two layers: its own conditional
phase, and ZZ. That is coarser than `machines.noisy`, ten times quicker, and can be differentiated
by its parameters.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import ceil, comb

import numpy as np

from labserver.machines.coarse.prediction import Prediction
from labserver.machines.coarse.pulses import Drive, Flaw, reading, transfer
from labserver.machines.coarse.steps import Phases, Steps
from labserver.qnn.chip_model import DriftParameters, pulse_limits_rad
from labserver.qnn.network import Network
from labserver.quantum.algebra import Integer, Real

_MOST_PULSES = 128
_MOST_ELEMENTS = 2**21


def is_refittable(network: Network, inputs: int) -> bool:
    """Whether a refit takes seconds at most. It carries a covector back for each expectation."""
    if network.numbers > 4 * _MOST_PULSES:
        return False
    steps, elements, covectors = Steps.of(network), 0, 0
    for layer, own in reversed(list(zip(network.layers, steps.layers, strict=True))):
        covectors += 4**layer.targets
        elements += covectors * ceil(len(own) / 3) * 4 ** (layer.sources + layer.targets)
    return len(steps.turns) <= _MOST_PULSES and inputs * max(elements, 2**15) <= _MOST_ELEMENTS


@dataclass(frozen=True, eq=False)
class PulseModel:
    """Pulses are counted in this order: one that prepares each input qubit, the network's own, and
    a reading of each qubit after the input layer."""

    network: Network
    steps: Steps
    qubits: tuple[str, ...]
    """The qubit of each pulse."""
    idle_us: Real
    """From the middle of the qubit's previous pulse to the middle of this one."""
    drive: Drive
    preparations: Real
    """(inputs, input qubits, 2): the angle and the axis of each preparing pulse."""

    @property
    def inputs(self) -> int:
        return len(self.preparations)

    @cached_property
    def flaw_places(self) -> Integer:
        """(pulses, Flaw): where each is among the parameters."""
        names = list(dict.fromkeys(self.qubits))
        shared, own = Flaw.PHASE_RAD, len(Flaw) - Flaw.PHASE_RAD
        by_qubit = np.arange(len(names) * shared).reshape(-1, shared)
        by_pulse = by_qubit.size + np.arange(len(self.qubits) * own).reshape(-1, own)
        return np.hstack([by_qubit[list(map(names.index, self.qubits))], by_pulse])

    @cached_property
    def phase_places(self) -> list[Integer]:
        """For each layer, (`Phases`, pairs). Pairs are combinations of sources, then targets."""
        shapes = [
            (sum(isinstance(step, Phases) for step in own), comb(x.sources + x.targets, 2))
            for x, own in zip(self.network.layers, self.steps.layers, strict=True)
        ]
        ends = accumulate((a * b for a, b in shapes), initial=self.flaw_places.max() + 1)
        spans = zip(pairwise(ends), shapes, strict=True)
        return [np.arange(*span).reshape(shape) for span, shape in spans]

    @cached_property
    def size(self) -> int:
        return int(self.flaw_places.max()) + 1 + sum(each.size for each in self.phase_places)

    @cached_property
    def drifting(self) -> dict[str, DriftParameters]:
        places = self.flaw_places[:, [Flaw.GAIN, Flaw.DETUNING_MHZ]].tolist()
        return {q: DriftParameters(*own) for q, own in zip(self.qubits, places, strict=True)}

    @cached_property
    def limits_rad(self) -> Real:
        return pulse_limits_rad(self.network)

    @property
    def first_reading(self) -> int:
        return self.network.widths[0] + len(self.steps.turns)

    def predict(self, parameters: Real, angles: Real) -> Prediction:
        return Prediction(self, parameters, angles)

    def transfers(self, turns: Real, flaws: Real) -> Real:
        """The angles of the network's pulses, and (runs or 1, pulses, Flaw) -> (runs * inputs,
        pulses, 4, 4)"""
        cuts = [self.network.widths[0], self.first_reading]
        idle_us, own = np.split(self.idle_us, cuts), np.split(flaws[:, None], cuts, axis=2)
        preparing, axes = np.moveaxis(self.preparations, -1, 0)
        groups = (
            transfer(preparing, axes, idle_us[0], self.drive, own[0]),
            transfer(turns[:, None], self.steps.axes_rad, idle_us[1], self.drive, own[1]),
            reading(idle_us[2], self.drive, own[2]),
        )
        batch = len(turns), self.inputs
        whole = [np.broadcast_to(group, batch + group.shape[2:]) for group in groups]
        return np.concatenate(whole, axis=2).reshape(-1, len(self.qubits), 4, 4)
