"""Each edge as a Pauli transfer matrix on its source and its target, and that matrix's gradient."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from labserver.qnn.layer import Layer
from labserver.qnn.perceptrons.circuit import Entangler, Gate, Rotation
from labserver.quantum.algebra import Complex, Integer, Real, dagger, kron
from labserver.quantum.gates import PAULI, cphase
from labserver.quantum.pauli import pauli_basis
from labserver.quantum.windows import to_paulis


class EdgeNoise(NamedTuple):
    """Each is (edges, 16, 16)."""

    opening: Real
    """Before an edge's first gate."""
    entangling: Real
    """After each of its entangling gates."""
    closing: Real


class _Alike(NamedTuple):
    """Edges whose gates differ only in their angles."""

    gates: tuple[Gate, ...]
    edges: Integer
    angles: Integer
    """(gates, edges)"""
    native: Real
    """(edges, 1, 16, 16)"""


class Edges:
    """Some of a layer's edges."""

    def __init__(self, layer: Layer, wanted: Iterable[int]) -> None:
        self.layer, by_shape = layer, defaultdict[Hashable, list[int]](list)
        for index in wanted:
            gates = layer.edges[index].gates
            by_shape[tuple(g[:2] if isinstance(g, Rotation) else g for g in gates)].append(index)
        self._groups = [
            _Alike(
                layer.edges[own[0]].gates,
                np.array(own),
                np.array([[each.angle for each in layer.listed[index]] for index in own]).T,
                np.array([[controlled_phase(layer.edges[i].native_phase_rad)] for i in own]),
            )
            for own in by_shape.values()
        ]

    def transfers(self, angles: Real, noise: EdgeNoise | None) -> Real:
        """(runs, rotations) -> (edges, runs, 16, 16)"""
        found = np.zeros((len(self.layer.edges), len(angles), 16, 16))
        for group in self._groups:
            product = np.eye(16)
            for matrix, _, _ in _matrices(group, angles, noise):
                product = matrix @ product
            found[group.edges] = product
        return found

    def gradient(self, angles: Real, noise: EdgeNoise | None, cotangents: Real) -> Real:
        """The chain rule: a gradient by the `transfers` -> the gradient by the angles."""
        found = np.zeros(angles.shape)
        for group in self._groups:
            steps, products = list(_matrices(group, angles, noise)), [np.eye(16)]
            for matrix, _, _ in steps:
                products.append(matrix @ products[-1])
            cotangent = cotangents[group.edges]
            for matrix, generator, places in reversed(steps):
                after = products.pop()
                if generator is not None:
                    found[:, places] = np.einsum("erij,erij->re", cotangent, generator @ after)
                cotangent = matrix.mT @ cotangent
        return found


def _matrices(
    group: _Alike, angles: Real, noise: EdgeNoise | None
) -> Iterable[tuple[Real, Real | None, Integer | None]]:
    """Each gate's matrix; and for a rotation its generator, and the places of its angles."""
    if noise:
        yield noise.opening[group.edges, None], None, None
    for gate, places in zip(group.gates, group.angles, strict=True):
        if isinstance(gate, Rotation):
            parts, turns = _rotation_parts(gate.qubit, gate.axis), angles[:, places].T
            weights = np.stack([np.ones_like(turns), np.sin(turns), 1 - np.cos(turns)], axis=-1)
            matrix = weights.reshape(-1, 3) @ parts.reshape(3, -1)
            yield matrix.reshape(*turns.shape, 16, 16), parts[1], places
        else:
            matrix = group.native if gate is Entangler.NATIVE else controlled_phase(np.pi)
            yield noise.entangling[group.edges, None] @ matrix if noise else matrix, None, None
    if noise:
        yield noise.closing[group.edges, None], None, None


@cache
def _rotation_parts(qubit: int, axis: str) -> Real:
    """1, G and G^2: by Rodrigues' formula, a rotation is 1 + G sin(a) + G^2 (1 - cos(a))."""
    pauli, strings = (
        kron(PAULI[axis.upper() if q == qubit else "I"] for q in (0, 1)),
        pauli_basis(2),
    )
    generator = _transfer(-0.5j * (pauli @ strings - strings @ pauli))
    return np.array([np.eye(16), generator, generator @ generator])


@cache
def controlled_phase(phase_rad: float) -> Real:
    return _transfer(cphase(phase_rad) @ pauli_basis(2) @ dagger(cphase(phase_rad)))


def _transfer(images: Complex) -> Real:
    """The matrix of a map, from what it makes of each Pauli string."""
    return to_paulis(images).T / 4
