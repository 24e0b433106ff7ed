"""The paper's circuit: layers of Rz Ry Rz on every qubit, with a ladder of CNOTs between them.

An overlap c is linear in each rotation, so it has period 4 pi in the angle, and
dc/dtheta = c(theta + pi) / 2. The paper's equation 9 is the rule for expectation values: used on
an overlap, it gives sqrt(2) times the derivative.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from labserver.qnn.process.examples import Examples
from labserver.qnn.process.neighbours import act, environments
from labserver.qnn.process.overlaps import Meter
from labserver.quantum.algebra import Complex, Integer, Real, dagger
from labserver.quantum.states import partial_trace
from labserver.quantum.synthesis import Synthesis
from sequences.gates import NamedGate

_FUSED_QUBITS = 4
"""A layer is applied as Kronecker products over at most this many qubits."""


@dataclass(frozen=True)
class Ladders:
    """Angles are listed by layer, then qubit, then in the order played.

    With `global_phase`, one more angle multiplies the circuit by exp(-i theta / 2).
    """

    qubits: int
    depth: int
    global_phase: bool = False

    @property
    def size(self) -> int:
        return 3 * self.qubits * (self.depth + 1) + self.global_phase

    @property
    def overlaps_per_epoch(self) -> int:
        return 1 + self.size

    def start(self, trial: int, rng: np.random.Generator) -> Real:
        return rng.uniform(0, 2 * np.pi, self.size)

    def apply(self, parameters: Real, kets: Complex) -> Complex:
        layers = self._fuse(_euler(self._angles(parameters)))
        return self._forward(layers, self._phase(parameters) * kets)[-1]

    def gates(self, parameters: Real) -> list[NamedGate]:
        circuit = Synthesis()
        for layer, turns in enumerate(_euler(self._angles(parameters))):
            for pair in pairwise(range(self.qubits)) if layer else ():
                circuit.cnot(*pair)
            for qubit, turn in enumerate(turns):
                circuit.one_qubit(turn, qubit)
        return circuit.gates()

    def loss_and_gradient(
        self, parameters: Real, examples: Examples, meter: Meter
    ) -> tuple[float, Real]:
        """One pass forward and one back give the overlaps of all the shifted circuits."""
        angles = self._angles(parameters)
        turns = _euler(angles)
        layers = self._fuse(turns)
        kets = self._forward(layers, self._phase(parameters) * examples.inputs)
        bras = examples.bras(lambda _: kets[-1])
        reduced = self._backward(layers, kets, bras, each=meter.sampled)
        # Shifting an angle is the same as following its gate with one of these.
        shifts = _euler(angles[:, :, None] + np.pi * np.eye(3)) @ dagger(turns)[:, :, None]
        shifted = np.einsum("lqaij,slqji->slqa", shifts, reduced).reshape(len(reduced), -1)
        overlaps = reduced[:, 0, 0, 0, 0] + reduced[:, 0, 0, 1, 1]
        if self.global_phase:
            shifted = np.column_stack([shifted, -1j * overlaps])
        return examples.loss(float(meter.real_part(overlaps))), -meter.real_part(shifted)

    def _forward(self, layers: list[dict[int, Complex]], kets: Complex) -> list[Complex]:
        """The kets after each layer of rotations."""
        after: list[Complex] = []
        for layer in layers:
            if after:
                kets = kets.take(self._sources, axis=0)
            for first, gate in layer.items():
                kets = act(gate, first, kets)
            after.append(kets)
        return after

    def _backward(
        self, layers: list[dict[int, Complex]], kets: list[Complex], bras: Complex, *, each: bool
    ) -> Complex:
        """Each qubit's environment just after each layer: (states or 1, layers, qubits, 2, 2)."""
        found, destinations = [], self._sources.argsort()
        for layer, after in zip(layers[::-1], kets[::-1], strict=True):
            joint = (environments(bras, after, q, len(g), each=each) for q, g in layer.items())
            found.append(np.concatenate([_each_qubit(matrices) for matrices in joint], axis=1))
            if layer is not layers[0]:
                for first, gate in layer.items():
                    bras = act(gate.T, first, bras)
                bras = bras.take(destinations, axis=0)
        return np.stack(found[::-1], axis=1)

    def _fuse(self, turns: Complex) -> list[dict[int, Complex]]:
        """For each layer, a few wide gates by their first qubit."""
        fused = {}
        for first, *rest in self._groups:
            gates = turns[:, first]
            for qubit in rest:
                product = gates[:, :, None, :, None] * turns[:, qubit, None, :, None, :]
                gates = product.reshape(len(turns), 2 * gates.shape[1], -1)
            fused[first] = gates
        return [{first: gates[i] for first, gates in fused.items()} for i in range(len(turns))]

    def _angles(self, parameters: Real) -> Real:
        return parameters[: self.size - self.global_phase].reshape(-1, self.qubits, 3)

    def _phase(self, parameters: Real) -> complex:
        return complex(np.exp(-0.5j * parameters[-1])) if self.global_phase else 1

    @cached_property
    def _groups(self) -> list[list[int]]:
        count = -(-self.qubits // _FUSED_QUBITS)
        return [group.tolist() for group in np.array_split(np.arange(self.qubits), count)]

    @cached_property
    def _sources(self) -> Integer:
        """The basis state that a ladder takes to each one. Its inverse is the Gray code."""
        states = np.arange(2**self.qubits)
        return np.asarray(states ^ (states >> 1))


def _euler(angles: Real) -> Complex:
    """(..., 3) -> Rz(third) Ry(second) Rz(first), (..., 2, 2)."""
    first, second, third = angles[..., 0], angles[..., 1], angles[..., 2]
    top = np.exp(-0.5j * (third + first)) * np.cos(second / 2)
    bottom = np.exp(0.5j * (third - first)) * np.sin(second / 2)
    return np.stack([top, -bottom.conj(), bottom, top.conj()], axis=-1).reshape(*top.shape, 2, 2)


def _each_qubit(matrices: Complex) -> Complex:
    """(count, d, d) -> their partial traces down to each qubit, (count, qubits, 2, 2)."""
    count, size, _ = matrices.shape
    return (matrices.reshape(count, -1) @ _tracing(size)).reshape(count, -1, 2, 2)


@cache
def _tracing(size: int) -> Complex:
    units = np.eye(size**2, dtype=complex).reshape(-1, size, size)
    qubits = range(size.bit_length() - 1)
    return np.array([np.ravel([partial_trace(unit, [q]) for q in qubits]) for unit in units])
