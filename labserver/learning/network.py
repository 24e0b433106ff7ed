"""Pan et al.'s network: a perceptron is Rx on its two qubits, then a controlled phase."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise
from math import pi
from typing import Self

import numpy as np

from labserver.learning.backpropagation import IsometricChannel
from labserver.quantum.algebra import Complex, Integer, Real


@dataclass(frozen=True)
class Perceptron:
    """Joins qubit `source` of the previous layer to qubit `target` of its own."""

    source: int
    target: int
    conditional_phase_rad: float = pi


@dataclass(frozen=True)
class Layer:
    sources: int
    targets: int
    perceptrons: tuple[Perceptron, ...]
    """In the order played. A deeper perceptron appears several times in a row."""

    @property
    def size(self) -> int:
        return 2 * len(self.perceptrons)


@dataclass(frozen=True)
class Network:
    """Angles are listed in perceptron order, the source qubit's first."""

    layers: tuple[Layer, ...]

    @classmethod
    def of_widths(cls, widths: Sequence[int], depth: int = 1) -> Self:
        """The authors' simulated network: exact CZ, output qubit outer, input qubit inner."""
        return cls(
            tuple(
                Layer(
                    sources,
                    targets,
                    tuple(
                        Perceptron(source, target)
                        for target in range(targets)
                        for source in range(sources)
                        for _ in range(depth)
                    ),
                )
                for sources, targets in pairwise(widths)
            )
        )

    @property
    def widths(self) -> list[int]:
        return [self.layers[0].sources, *(layer.targets for layer in self.layers)]

    @property
    def size(self) -> int:
        return sum(layer.size for layer in self.layers)

    def split(self, parameters: Real) -> Iterator[tuple[Layer, Real]]:
        """Each layer with its angles: (..., P) -> (..., perceptrons, 2)."""
        ends = accumulate(layer.size for layer in self.layers)
        for layer, end in zip(self.layers, ends, strict=True):
            angles = parameters[..., end - layer.size : end]
            yield layer, angles.reshape(*angles.shape[:-1], -1, 2)

    def channels(self, parameters: Real) -> list["_LayerChannel"]:
        return [_LayerChannel(layer, angles) for layer, angles in self.split(parameters)]


class _LayerChannel(IsometricChannel):
    """Builds V gate by gate, and gets every derivative from one sweep back through the gates."""

    def __init__(self, layer: Layer, angles: Real) -> None:
        self._gates = _gates(layer)
        half = np.moveaxis(angles, 0, -1)[..., None, None] / 2
        self._cos, self._sin = np.cos(half), -1j * np.sin(half)
        d_in, d_out = 2**layer.sources, 2**layer.targets
        v = np.tile(np.eye(d_out * d_in, d_in, dtype=complex), (len(angles), 1, 1))
        for index, (flips, phases) in enumerate(self._gates):
            for side, flip in enumerate(flips):
                v = self._cos[index, side] * v + self._sin[index, side] * v[:, flip]
            v *= phases
        super().__init__(v)

    def gradient(self, cotangent: Complex) -> Real:
        runs = len(cotangent)
        gradient = np.empty((runs, len(self._gates), 2))
        both = np.stack([cotangent, self.isometry])
        for index, (flips, phases) in reversed(list(enumerate(self._gates))):
            both *= phases.conj()
            for side, flip in enumerate(flips):
                flipped = both[:, :, flip]
                # dRx/dtheta = -(i/2) X Rx, so 2 Re tr[cotangent+ dV] = Im tr[cotangent+ X V].
                overlap = np.vecdot(both[0].reshape(runs, -1), flipped[1].reshape(runs, -1))
                gradient[:, index, side] = overlap.imag
                both = self._cos[index, side] * both - self._sin[index, side] * flipped
        return gradient.reshape(runs, -1)


@cache
def _gates(layer: Layer) -> list[tuple[tuple[Integer, Integer], Complex]]:
    """For each perceptron: X on either qubit, as a permutation of V's rows, and their phases."""
    rows = np.arange(2 ** (layer.sources + layer.targets))
    gates = []
    for perceptron in layer.perceptrons:
        source = 1 << (layer.sources - 1 - perceptron.source)
        target = 1 << (layer.sources + layer.targets - 1 - perceptron.target)
        both_excited = rows & (source | target) == source | target
        phases = np.exp(1j * perceptron.conditional_phase_rad * both_excited)
        gates.append(((rows ^ source, rows ^ target), phases[:, None]))
    return gates
