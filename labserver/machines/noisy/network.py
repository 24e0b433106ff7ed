"""A network under noise: its layers' states, and its layers as channels."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from typing import Self

import numpy as np

from labserver.machines.noisy.builder import Form
from labserver.machines.noisy.program import Program, lifetimes
from labserver.machines.noisy.timeline import Coherence, Event
from labserver.qnn.inputs import Inputs
from labserver.qnn.layer import Layer
from labserver.qnn.network import Network
from labserver.qnn.observation import Observation, Plan
from labserver.quantum.algebra import Complex, Real, qubit_count


@dataclass(frozen=True)
class NoisyLayer:
    """One layer. A register holds the populations of spectators, then a layer's density matrix.

    Spectators are qubits of earlier layers that still shift the later ones through ZZ.
    """

    program: Program
    spectators: tuple[int, int]
    """How many populations there are at the start, and at the end."""
    reading: Complex | None = None
    """From the register at the end to the layer's state. Left out, it is the partial trace."""

    def read(self, register: Complex) -> Complex:
        if self.reading is None:
            return to_matrices(_trace(register, self.spectators[1]))
        return to_matrices(np.asarray(np.tensordot(self.reading, register, axes=1), complex))

    def read_transposed(self, covector: Complex) -> Complex:
        if self.reading is None:
            return np.tile(covector, (self.spectators[1], 1, 1))
        return np.asarray(np.tensordot(self.reading.T, covector, axes=1), complex)


@dataclass(frozen=True)
class NoisyNetwork:
    """A `Simulation` of a network under noise.

    `observe` follows spectators exactly. A channel is given the previous layer's state alone, so
    it takes each spectator to be excited half of the time. Where there are none, the two agree.
    """

    network: Network
    layers: tuple[NoisyLayer, ...]

    @classmethod
    def of(
        cls,
        network: Network,
        qubits: Sequence[Sequence[str]],
        timelines: Sequence[Sequence[Event]],
        coherence: Mapping[str, Coherence],
    ) -> Self:
        """`timelines` has one for each layer, and may have one more for what follows the last."""
        coherence = {qubit: coherence[qubit] for layer in qubits for qubit in layer}
        _, needed = lifetimes([*chain(*timelines)], dict.fromkeys(qubits[-1], Form.QUANTUM))
        starts = accumulate(map(len, timelines), initial=0)
        spectators = [
            [qubit for qubit in chain(*qubits[:index]) if needed.get(qubit, -1) >= start]
            for index, start in zip(range(len(qubits)), starts, strict=False)
        ]
        forms = [
            dict.fromkeys(earlier, Form.CLASSICAL) | dict.fromkeys(layer, Form.QUANTUM)
            for earlier, layer in zip(spectators, qubits, strict=True)
        ]
        populations = pairwise(2 ** len(earlier) for earlier in spectators)
        layers = (
            NoisyLayer(Program.of(events, coherence, *ends), counts)
            for events, ends, counts in zip(timelines, pairwise(forms), populations, strict=False)
        )
        return cls(network, tuple(layers))

    @property
    def elements(self) -> int:
        """The most numbers held for one run and one input."""
        return max(layer.program.elements for layer in self.layers)

    def observe(self, parameters: Real, inputs: Inputs, plan: Plan) -> Observation:
        started = time.perf_counter()
        register, states = to_register(np.asarray(inputs)[None], len(parameters)), []
        for channel in self.channels(parameters):
            register = channel.layer.program.run(register, channel.angles)
            states.append(channel.layer.read(register))
        timings_s = {"forward": time.perf_counter() - started}
        return Observation([states[probe.layer - 1] for probe in plan], timings_s=timings_s)

    def channels(self, parameters: Real) -> list["_NoisyChannel"]:
        layers = zip(self.layers, self.network.split(parameters), strict=True)
        return [_NoisyChannel(noisy, gates, gates.angles(own).T) for noisy, (gates, own) in layers]


@dataclass(frozen=True)
class _NoisyChannel:
    layer: NoisyLayer
    gates: Layer
    angles: Real

    def forward(self, rho: Complex) -> Complex:
        return self.layer.read(self.layer.program.run(self._with_spectators(rho), self.angles))

    def backward(self, rho: Complex, sigma: Complex) -> tuple[Complex, Real]:
        layer, populations = self.layer, self.layer.spectators[0]
        covector = layer.read_transposed(to_register(sigma.conj(), self.angles.shape[1]))
        register = self._with_spectators(rho)
        covector, gradient = layer.program.pull_back(register, covector, self.angles)
        earlier = to_matrices(_trace(covector, populations)).conj() / populations
        return earlier, self.gates.by_parameter(gradient.T)

    def _with_spectators(self, rho: Complex) -> Complex:
        populations = self.layer.spectators[0]
        return np.tile(to_register(rho, self.angles.shape[1]) / populations, (populations, 1, 1))


def to_register(matrices: Complex, runs: int) -> Complex:
    """(runs or 1, inputs, d, d) -> (d * d, inputs, runs), with each qubit's two bits together."""
    _, inputs, size, _ = matrices.shape
    qubits = qubit_count(size)
    bits = np.broadcast_to(matrices, (runs, inputs, size, size)).reshape(
        (runs, inputs) + (2,) * 2 * qubits
    )
    return bits.transpose(_axes(qubits)).reshape(-1, inputs, runs).astype(complex, copy=False)


def to_matrices(register: Complex) -> Complex:
    elements, inputs, runs = register.shape
    qubits = qubit_count(elements) // 2
    bits = register.reshape((2,) * 2 * qubits + (inputs, runs))
    return bits.transpose(np.argsort(_axes(qubits))).reshape(runs, inputs, 2**qubits, 2**qubits)


def _axes(qubits: int) -> list[int]:
    return [2 + qubit + side for qubit in range(qubits) for side in (0, qubits)] + [1, 0]


def _trace(register: Complex, populations: int) -> Complex:
    return np.asarray(register.reshape(populations, -1, *register.shape[1:]).sum(axis=0))
