"""A network with the noise of its gates and its waits, in so far as that stays inside each edge.

Edges play as early as their qubits allow, and a layer begins when the one before has ended.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from math import exp
from typing import NamedTuple, Self

import numpy as np

from labserver.qnn.backpropagation import Channel
from labserver.qnn.description import Description, ResetCost
from labserver.qnn.layer import Layer
from labserver.qnn.local.cones import whole
from labserver.qnn.local.edges import EdgeNoise, controlled_phase
from labserver.qnn.local.engine import LocalLayer, WholeChannel
from labserver.qnn.network import Network
from labserver.qnn.perceptrons.circuit import Entangler
from labserver.quantum.algebra import Real

_PULSES = 2
"""About how many of a machine's pulses each qubit gets for an entangling gate."""


class QubitNoise(NamedTuple):
    t1_us: float
    t2_us: float
    reset: ResetCost = ResetCost(0, 0)
    """What it takes to begin in |0>."""


class GateNoise(NamedTuple):
    """Of an edge's entangling gate, with the rotations before it."""

    duration_ns: float
    error: float = 0.0
    """Its infidelity, taken as depolarising. Where there is none, its qubits decay meanwhile."""
    zz_rad: float = 0.0


class NoisyWindows:
    """A `Model`."""

    def __init__(
        self,
        network: Network,
        qubits: Sequence[Sequence[QubitNoise]],
        gates: Sequence[Sequence[GateNoise]],
    ) -> None:
        """The noise is listed by layer, and by qubit or edge. Raises NotLocalError."""
        self._network, self._qubits, self._gates = network, qubits, gates
        self._local = network.local or [LocalLayer(each, whole(each)) for each in network.layers]

    @classmethod
    def described(cls, network: Network, machine: Description) -> Self:
        """A placed network, with the errors that its machine reports."""

        def qubit(name: str, reused: Sequence[str]) -> QubitNoise:
            known = machine.qubits[name]
            if name in reused and isinstance(known.reset, ResetCost):
                return QubitNoise(known.t1_us, known.t2_us, known.reset)
            return QubitNoise(known.t1_us, known.t2_us)

        def gate(*pair: str) -> GateNoise:
            known = machine.coupling(*pair)
            pulses = _PULSES * sum(machine.qubits[each].pulse_error for each in pair)
            return GateNoise(known.duration_ns, known.error and known.error + pulses)

        layers = zip(network.qubits, network.resets, strict=True)
        joined = zip(network.layers, pairwise(network.qubits), strict=True)
        return cls(
            network,
            [[qubit(name, reused) for name in names] for names, reused in layers],
            [[gate(old[e.source], new[e.target]) for e in x.edges] for x, (old, new) in joined],
        )

    def channels(self, parameters: Real) -> Sequence[Channel]:
        layers = zip(self._local, self._network.split(parameters), self._noise, strict=True)
        channels = [local.channel(own, noise) for local, (_, own), noise in layers]
        return channels if self._network.outputs else list(map(WholeChannel, channels))

    @cached_property
    def _noise(self) -> list[EdgeNoise]:
        layers = zip(self._network.layers, pairwise(self._qubits), self._gates, strict=True)
        return [_edge_noise(layer, [*old, *new], gates) for layer, (old, new), gates in layers]


def _edge_noise(layer: Layer, qubits: list[QubitNoise], gates: Sequence[GateNoise]) -> EdgeNoise:
    """`qubits` has the sources, and then the targets."""
    noise = EdgeNoise(*np.tile(np.eye(16), (3, len(gates), 1, 1)))
    clocks_ns = dict.fromkeys(range(layer.sources), 0.0)
    start_ns, last = max(each.reset.duration_ns for each in qubits[layer.sources :]), {}
    for index, (edge, gate) in enumerate(zip(layer.edges, gates, strict=True)):
        pair = edge.source, layer.sources + edge.target
        begins_ns = max(start_ns, *(clocks_ns.get(qubit, 0) for qubit in pair))
        waited = (
            _decay(qubits[q], begins_ns - clocks_ns[q]) if q in clocks_ns else _reset(qubits[q])
            for q in pair
        )
        noise.opening[index] = np.kron(*waited)
        if gate.error:
            loss = np.diag([1] + [max(0, 1 - 4 / 3 * gate.error)] * 15)
        else:
            loss = np.kron(*(_decay(qubits[qubit], gate.duration_ns) for qubit in pair))
        noise.entangling[index] = loss @ controlled_phase(gate.zz_rad)
        count = sum(isinstance(each, Entangler) for each in edge.gates)
        clocks_ns |= dict.fromkeys(pair, begins_ns + count * gate.duration_ns)
        last[pair[1]] = index
    end_ns = max(clocks_ns.values())
    for target, index in last.items():
        noise.closing[index] = np.kron(
            np.eye(4), _decay(qubits[target], end_ns - clocks_ns[target])
        )
    return noise


def _decay(qubit: QubitNoise, duration_ns: float) -> Real:
    stays, coherent = (exp(-duration_ns / 1000 / time_us) for time_us in qubit[:2])
    return np.array(
        [[1, 0, 0, 0], [0, coherent, 0, 0], [0, 0, coherent, 0], [1 - stays, 0, 0, stays]]
    )


def _reset(qubit: QubitNoise) -> Real:
    return np.diag([1, 1, 1, 1 - 2 * qubit.reset.error])
