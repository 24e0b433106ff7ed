"""A placed network, as circuits."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TypeAlias

from labserver.qnn.network import Network
from labserver.qnn.perceptrons.circuit import Entangler
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.states import preparation
from sequences.circuits import CZ, Barrier, CPhase, Operation, Reset, Rotation, VirtualZ
from sequences.gates import X_AXIS, Y_AXIS, ConditionalPhases

AXES_RAD = {"x": X_AXIS, "y": Y_AXIS}
Start: TypeAlias = Complex | tuple[Operation, ...]
"""An input's state, or the operations on the machine's qubits that make it."""


def layer_operations(network: Network, parameters: Real) -> Iterator[list[Operation]]:
    """For each layer, its resets and then its gates as they are played."""
    layers = network.split(parameters[None]), pairwise(network.qubits), network.resets[1:]
    for (layer, own), (sources, targets), resets in zip(*layers, strict=True):
        operations: list[Operation] = list(map(Reset, resets))
        (angles,) = layer.angles(own).tolist()
        for edge, gate, angle in layer.played:
            pair = sources[edge.source], targets[edge.target]
            if isinstance(gate, Entangler):
                operations.append(CPhase(pair) if gate is Entangler.NATIVE else CZ(pair))
            elif gate.axis == "z":
                operations.append(VirtualZ(pair[gate.qubit], angles[angle]))
            else:
                operations.append(Rotation(pair[gate.qubit], angles[angle], AXES_RAD[gate.axis]))
        yield operations


def opening(network: Network, start: Start) -> tuple[Operation, ...]:
    if isinstance(start, tuple):
        return start
    turns = zip(network.qubits[0], preparation(start), strict=True)
    return tuple(Rotation(qubit, *turn) for qubit, turn in turns)


def bodies(network: Network, parameters: Real, start: Start) -> list[tuple[Operation, ...]]:
    """For each layer, the operations that prepare the input and stop after that layer."""
    operations, found = list(opening(network, start)), []
    for layer in layer_operations(network, parameters):
        operations += Barrier(), *layer
        found.append(tuple(operations))
    return found


def native_phases(network: Network) -> ConditionalPhases:
    return {
        frozenset((sources[edge.source], targets[edge.target])): edge.native_phase_rad
        for (sources, targets), layer in zip(pairwise(network.qubits), network.layers, strict=True)
        for edge in layer.edges
    }
