"""A network's gates, as the steps of the model that training refits."""

from collections import defaultdict
from itertools import takewhile
from typing import NamedTuple, Self

import numpy as np

from labserver.qnn.circuits import AXES_RAD
from labserver.qnn.layer import Edge
from labserver.qnn.network import Network
from labserver.qnn.perceptrons.circuit import Entangler
from labserver.quantum.algebra import Integer, Real


class Pulse(NamedTuple):
    qubit: int
    """Among a layer's sources and then its targets."""


class Phases(NamedTuple):
    """A phase on every pair of qubits. Without an entangling gate, it is the ZZ of some pulses."""

    edge: Edge
    gate: Entangler | None


class Steps(NamedTuple):
    layers: list[list[Pulse | Phases]]
    turns: Integer
    """For each `Pulse`, its index among the network's angles."""
    axes_rad: Real
    twists: Real
    """(pulses, angles): one for each Rz since the qubit's last pulse. Preparations and readings
    count as pulses."""

    @classmethod
    def of(cls, network: Network) -> Self:
        layers, turns, axes_rad, first = [], [], [], 0
        before_pulses: list[list[int]] = [[] for _ in range(network.widths[0])]
        before_readings: list[list[int]] = []
        waiting = defaultdict[tuple[int, int], list[int]](list)
        for number, layer in enumerate(network.layers):
            steps: list[Pulse | Phases] = []
            for gates in layer.listed:
                for edge, gate, angle in gates:
                    if isinstance(gate, Entangler):
                        steps.append(Phases(edge, gate))
                        continue
                    index = (edge.source, edge.target)[gate.qubit]
                    if gate.axis == "z":
                        waiting[number + gate.qubit, index].append(first + angle)
                        continue
                    pulse = Pulse(gate.qubit * layer.sources + index)
                    if pulse in takewhile(lambda step: isinstance(step, Pulse), reversed(steps)):
                        steps.append(Phases(edge, None))
                    steps.append(pulse)
                    turns.append(first + angle)
                    axes_rad.append(AXES_RAD[gate.axis])
                    before_pulses.append(waiting.pop((number + gate.qubit, index), []))
                if steps and isinstance(steps[-1], Pulse):
                    steps.append(Phases(edge, None))
            layers.append(steps)
            before_readings += (list(waiting[number + 1, q]) for q in range(layer.targets))
            first += len(layer.rotations)
        twists = np.zeros((len(before_pulses) + len(before_readings), first))
        for row, angles in zip(twists, before_pulses + before_readings, strict=True):
            row[angles] = 1
        return cls(layers, np.array(turns, int), np.array(axes_rad), twists)
