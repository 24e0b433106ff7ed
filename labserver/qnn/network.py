"""Pan et al.'s network: a perceptron is Rx on its two qubits, then a controlled phase."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from math import pi
from typing import NamedTuple, Self

import numpy as np

from labserver.pausing import checking_in
from labserver.qnn.backpropagation import IsometricChannel
from labserver.quantum.algebra import Complex, Integer, Real, dagger
from labserver.quantum.gates import PAULI, cphase

_FLIPS = np.real([np.kron(PAULI["X"], PAULI["I"]), np.kron(PAULI["I"], PAULI["X"])])
"""X on a perceptron's source qubit, and on its target."""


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
        self._gates, self._orders = _gates(layer, angles), _row_orders(layer)
        d_in, d_out = 2**layer.sources, 2**layer.targets
        v = np.eye(d_out * d_in, d_in, dtype=complex)[None]
        for gate, order in zip(checking_in(self._gates), self._orders, strict=False):
            v = (gate @ _by_pair(v, order.onward)).reshape(-1, *v.shape[1:])
        super().__init__(v.take(self._orders[-1].onward, axis=1))

    def gradient(self, cotangent: Complex) -> Real:
        both = np.stack([self.isometry, cotangent])
        overlaps = np.empty_like(self._gates)
        for index, inverse in checking_in(reversed(list(enumerate(dagger(self._gates))))):
            before = inverse @ _by_pair(both, self._orders[index + 1].back)
            overlaps[index] = before[0] @ dagger(before[1])
            both = before.reshape(both.shape)
        # dRx/dtheta = -(i/2) Rx X, so 2 Re tr[cotangent+ dV] = Im tr[X V cotangent+] at the gate.
        gradient = overlaps.imag.reshape(*overlaps.shape[:2], -1) @ _FLIPS.reshape(2, -1).T
        return np.asarray(gradient.swapaxes(0, 1).reshape(len(cotangent), -1))


def _gates(layer: Layer, angles: Real) -> Complex:
    """(runs, perceptrons, 2) -> (perceptrons, runs, 4, 4), the source qubit first."""
    half = angles.T / 2
    source, target = np.stack([np.cos(half), np.sin(half)], axis=-1)
    weights = (source[..., :, None] * target[..., None, :]).reshape(*source.shape[:2], 4)
    return np.asarray(weights @ _gate_terms(layer)).view(complex).reshape(-1, len(angles), 4, 4)


@lru_cache(maxsize=256)
def _gate_terms(layer: Layer) -> Real:
    """Rx is cos I - i sin X, so a gate is a real combination of four fixed matrices.

    Returns (perceptrons, 4, 32): each matrix as the real and imaginary parts of its elements.
    """
    parts = PAULI["I"], -1j * PAULI["X"]
    turns = np.array([np.kron(source, target) for source in parts for target in parts])
    terms = np.array([cphase(each.conditional_phase_rad) @ turns for each in layer.perceptrons])
    return terms.reshape(len(terms), 4, -1).view(float)


class _Order(NamedTuple):
    """A permutation of V's rows, and its inverse."""

    onward: Integer
    back: Integer


@lru_cache(maxsize=256)
def _row_orders(layer: Layer) -> list[_Order]:
    """Row orders that bring each perceptron's qubits to the front in turn, then restore V's."""
    pairs = ((layer.targets + each.source, each.target) for each in layer.perceptrons)
    qubits = layer.sources + layer.targets
    return [_reordering(qubits, old, new) for old, new in pairwise([(0, 1), *pairs, (0, 1)])]


@lru_cache(maxsize=1024)
def _reordering(qubits: int, old: tuple[int, int], new: tuple[int, int]) -> _Order:
    """The permutation that swaps which pair of qubits is at the front. Deep layers reuse a few."""
    rows = np.arange(2**qubits).reshape((2,) * qubits)
    before, after = (np.moveaxis(rows, pair, (0, 1)).ravel() for pair in (old, new))
    step = before.argsort()[after]
    return _Order(step, step.argsort())


def _by_pair(v: Complex, order: Integer) -> Complex:
    """(..., rows, columns) -> (..., 4, the rest), for a gate on the first two qubits in `order`."""
    return v.take(order, axis=-2).reshape(*v.shape[:-2], 4, -1)
