"""Networks and tomography settings, as circuits on a device's qubits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from labserver.qnn.network import Layer, Network, Perceptron
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.measurement import PRE_ROTATIONS, Setting
from labserver.quantum.states import ground_state, preparation
from sequences.calibration import Calibration
from sequences.circuits import Barrier, Circuit, CPhase, Operation, Reset, Rotation
from sequences.device import Device, Gate
from sequences.gates import ConditionalPhases
from sequences.resets import obstacle


@dataclass(frozen=True)
class Placement:
    """A network on named qubits. One that comes again is reset at the start of its new layer."""

    qubits: tuple[tuple[str, ...], ...]
    network: Network
    orders: tuple[tuple[int, ...], ...] = ()
    """For each layer, its perceptrons as they are played. Left out, as the network lists them."""

    @classmethod
    def on(
        cls, layers: Sequence[Sequence[str]], depth: int, device: Device, calibration: Calibration
    ) -> Self:
        """Place a network. Perceptrons take the order and phases of the device's gates."""
        _check_names(layers, device, calibration)
        built = []
        for sources, targets in pairwise(layers):
            joins = {
                device.gate(source, target).name: Perceptron(i, j)
                for i, source in enumerate(sources)
                for j, target in enumerate(targets)
            }
            ordered = (joins[gate.name] for gate in device.gates if gate.name in joins)
            perceptrons = tuple(perceptron for perceptron in ordered for _ in range(depth))
            built.append(Layer(len(sources), len(targets), perceptrons))
        return cls._tuned(Network(tuple(built)), layers, device, calibration)

    @classmethod
    def of(
        cls,
        network: Network,
        layers: Sequence[Sequence[str]],
        device: Device,
        calibration: Calibration,
    ) -> Self:
        """Place a given network. Its angles keep their order; its gates get calibrated phases."""
        _check_names(layers, device, calibration)
        return cls._tuned(network, layers, device, calibration)

    @classmethod
    def _tuned(
        cls,
        network: Network,
        layers: Sequence[Sequence[str]],
        device: Device,
        calibration: Calibration,
    ) -> Self:
        built, orders = [], []
        for layer, (sources, targets) in zip(network.layers, pairwise(layers), strict=True):
            gates = [device.gate(sources[p.source], targets[p.target]) for p in layer.perceptrons]
            perceptrons = (
                replace(each, conditional_phase_rad=calibration.gates[g.name].conditional_phase_rad)
                for each, g in zip(layer.perceptrons, gates, strict=True)
            )
            built.append(replace(layer, perceptrons=tuple(perceptrons)))
            turn = {gate.name: turn for turn, gate in enumerate(in_playing_order(gates, device))}
            orders.append(tuple(np.argsort([turn[g.name] for g in gates], kind="stable").tolist()))
        return cls(tuple(map(tuple, layers)), Network(tuple(built)), tuple(orders))

    def played_angles(self, layer: int) -> list[int]:
        """For each rotation as a layer plays them, its place among that layer's angles."""
        return [2 * perceptron + side for perceptron in self._order(layer) for side in (0, 1)]

    def _order(self, layer: int) -> Sequence[int]:
        listed = range(len(self.network.layers[layer - 1].perceptrons))
        return self.orders[layer - 1] if self.orders else listed

    @property
    def resets(self) -> list[tuple[str, ...]]:
        """For each layer, those of its qubits that an earlier layer has used."""
        return _reused(self.qubits)

    def circuit(self, layer: int) -> Circuit:
        """A circuit that reads out this layer. Any other angles, input or setting take as long."""
        angles, qubits = np.full(self.network.size, np.pi), self.qubits[layer]
        body = self.bodies(angles, ground_state(len(self.qubits[0])))[layer - 1]
        return measured(body, qubits, ("X180",) * len(qubits))

    def bodies(self, parameters: Real, rho: Complex) -> list[tuple[Operation, ...]]:
        """For each layer, the operations that prepare `rho` and stop after that layer."""
        operations: list[Operation] = [
            Rotation(qubit, *turn)
            for qubit, turn in zip(self.qubits[0], preparation(rho), strict=True)
        ]
        bodies = []
        for layer in self.layer_operations(parameters):
            operations += Barrier(), *layer
            bodies.append(tuple(operations))
        return bodies

    def layer_operations(self, parameters: Real) -> Iterator[list[Operation]]:
        resets = self.resets
        for number, (layer, angles) in enumerate(self.network.split(parameters), start=1):
            sources, targets = self.qubits[number - 1 : number + 1]
            operations: list[Operation] = list(map(Reset, resets[number]))
            for index in self._order(number):
                perceptron, (first, second) = layer.perceptrons[index], angles[index].tolist()
                source, target = sources[perceptron.source], targets[perceptron.target]
                operations += Rotation(source, first), Rotation(target, second)
                operations.append(CPhase((source, target)))
            yield operations

    @property
    def phases_rad(self) -> ConditionalPhases:
        return {
            frozenset((sources[each.source], targets[each.target])): each.conditional_phase_rad
            for (sources, targets), layer in zip(
                pairwise(self.qubits), self.network.layers, strict=True
            )
            for each in layer.perceptrons
        }


def measured(body: Sequence[Operation], qubits: Sequence[str], setting: Setting) -> Circuit:
    """`body`, a setting's pre-rotations, and readout. Every setting takes the same time."""
    turns = (Rotation(q, *PRE_ROTATIONS[name]) for q, name in zip(qubits, setting, strict=True))
    return Circuit((*body, Barrier(), *turns), tuple(qubits))


def in_playing_order(gates: Sequence[Gate], device: Device) -> list[Gate]:
    """The distinct gates, as near to the device's order as keeps each qubit's own order.

    A device lists its gates in an order that its working points allow.
    """
    waiting, played = list({gate.name: gate for gate in gates}.values()), []
    while waiting:
        ready = (
            gate
            for index, gate in enumerate(waiting)
            if all({*gate.qubits}.isdisjoint(earlier.qubits) for earlier in waiting[:index])
        )
        played.append(min(ready, key=device.gates.index))
        waiting.remove(played[-1])
    return played


def _reused(layers: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    first = {q: index for index, layer in reversed(list(enumerate(layers))) for q in layer}
    return [tuple(q for q in layer if first[q] < index) for index, layer in enumerate(layers)]


def _check_names(layers: Sequence[Sequence[str]], device: Device, calibration: Calibration) -> None:
    for before, layer, reused in zip([(), *layers], layers, _reused(layers), strict=False):
        for qubit in layer:
            device.qubit(qubit)
            if layer.count(qubit) > 1:
                raise ValueError(f"{qubit} is used twice in one layer")
            if qubit in before:
                raise ValueError(f"{qubit} is used twice in a row; a layer must come between")
        for qubit in reused:
            if reason := obstacle(qubit, device, calibration):
                raise ValueError(f"{qubit} is used twice, and {reason}")
