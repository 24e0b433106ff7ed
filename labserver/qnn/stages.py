"""A layer's gates, packed for the noiseless engine.

A stage is at most one rotation on each qubit of an edge, and then a controlled phase. A rotation is
cos I - i sin P, so a stage is a real combination of four fixed matrices.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from labserver.qnn.layer import Layer, Placed
from labserver.qnn.noiseless import GateChannel, Routing
from labserver.qnn.perceptrons.circuit import Rotation
from labserver.quantum.algebra import Complex, Real, dagger
from labserver.quantum.gates import PAULI, cphase

_NO_ANGLE = -1
"""Points at a zero, which is appended to the angles."""


class _Stage(NamedTuple):
    pair: tuple[int, int]
    axes: str
    """The source's and the target's, with I for no rotation."""
    angles: tuple[int, ...]
    phase_rad: float


class Stages:
    def __init__(self, layer: Layer) -> None:
        stages = [stage for gates in layer.listed for stage in _packed(gates)]
        supports = ((layer.targets + each.pair[0], each.pair[1]) for each in stages)
        self._layer, self._routing = layer, Routing(layer.sources, layer.targets, supports)
        self._terms = np.array([_terms(each.axes, each.phase_rad) for each in stages])
        self._slopes = np.array([_slopes(each.axes, each.phase_rad) for each in stages])
        angles = np.ravel([each.angles for each in stages])
        # Where the stages take the angles as they come, they need no sorting.
        is_sorted = np.array_equal(angles, range(len(angles)))
        self._gathered = None if is_sorted else angles
        self._scattered = np.argsort(angles)[np.count_nonzero(angles == _NO_ANGLE) :]

    def channel(self, parameters: Real) -> GateChannel:
        angles, runs = self._layer.angles(parameters), len(parameters)
        if self._gathered is not None:
            angles = np.hstack([angles, np.zeros((runs, 1))]).take(self._gathered, axis=1)
        half = angles.reshape(runs, -1, 2).T / 2
        source, target = np.stack([np.cos(half), np.sin(half)], axis=-1)
        weights = (source[..., :, None] * target[..., None, :]).reshape(-1, runs, 4)
        gates = np.asarray(weights @ self._terms).view(complex).reshape(-1, runs, 4, 4)
        return GateChannel(gates, self._routing, self._gradient)

    def _gradient(self, overlaps: Complex) -> Real:
        stages, runs = overlaps.shape[:2]
        by_stage = overlaps.reshape(stages, runs, -1).view(float) @ self._slopes
        by_angle = by_stage.swapaxes(0, 1).reshape(runs, -1)
        if self._gathered is not None:
            by_angle = by_angle.take(self._scattered, axis=1)
        return self._layer.by_parameter(by_angle)


def _packed(gates: list[Placed]) -> Iterator[_Stage]:
    """One edge's stages. Each rotation joins the earliest stage that its qubit's order allows."""
    edge = gates[0].edge
    waiting: tuple[list[tuple[str, int]], ...] = [], []

    def flushed(phase_rad: float) -> Iterator[_Stage]:
        for left in reversed(range(max(1, *map(len, waiting)))):
            axes, angles = zip(*(w.pop(0) if w else ("I", _NO_ANGLE) for w in waiting), strict=True)
            yield _Stage(
                (edge.source, edge.target), "".join(axes), angles, 0 if left else phase_rad
            )

    for _, gate, angle in gates:
        if isinstance(gate, Rotation):
            waiting[gate.qubit].append((gate.axis.upper(), angle))
        else:
            yield from flushed(edge.phase_rad(gate))
    if any(waiting):
        yield from flushed(0)


@lru_cache(maxsize=256)
def _terms(axes: str, phase_rad: float) -> Real:
    """(4, 32): the four matrices, as the real and imaginary parts of their elements."""
    sources, targets = ((PAULI["I"], -1j * PAULI[axis]) for axis in axes)
    terms = cphase(phase_rad) @ np.array([np.kron(a, b) for a in sources for b in targets])
    return np.asarray(terms.reshape(4, -1).view(float))


@lru_cache(maxsize=256)
def _slopes(axes: str, phase_rad: float) -> Real:
    """(32, 2): from the parts of an overlap's elements to the derivative by each angle.

    A stage S changes by -(i/2) G S, where G is the axis seen from after the controlled phase. So
    2 Re tr[cotangent+ dV] = Im tr[G V cotangent+].
    """
    paulis = np.array([np.kron(PAULI[axes[0]], PAULI["I"]), np.kron(PAULI["I"], PAULI[axes[1]])])
    generators = cphase(phase_rad) @ paulis @ dagger(cphase(phase_rad))
    return np.asarray((1j * generators).reshape(2, -1).view(float).T)
