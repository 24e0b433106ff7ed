"""Each edge as a Pauli transfer matrix on its source and its target, and that matrix's gradient."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cache, reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from labserver.qnn.layer import Layer
from labserver.qnn.perceptrons.circuit import Entangler, Rotation
from labserver.quantum.algebra import Complex, Real, dagger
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


class _Stage(NamedTuple):
    """Rotations on each of the two qubits, counted within the edge; and the gate after them."""

    rotations: tuple[list[int], list[int]]
    entangler: Real | None


class _Alike:
    """Edges whose gates differ only in their angles."""

    def __init__(self, layer: Layer, edges: list[int]) -> None:
        self.edges, self.stages, axes = np.array(edges), [_Stage(([], []), None)], list[str]()
        native = np.array([[controlled_phase(layer.edges[i].native_phase_rad)] for i in edges])
        for gate in layer.edges[edges[0]].gates:
            if isinstance(gate, Rotation):
                self.stages[-1].rotations[gate.qubit].append(len(axes))
                axes.append(gate.axis)
            else:
                matrix = native if gate is Entangler.NATIVE else controlled_phase(np.pi)
                self.stages[-1] = self.stages[-1]._replace(entangler=matrix)
                self.stages.append(_Stage(([], []), None))
        listed = [[each.angle for each in layer.listed[i] if each.angle >= 0] for i in edges]
        self.angles = np.array(listed, int).T
        """(rotations, edges)"""
        self.parts = np.reshape(list(map(_rotation_parts, axes)), (-1, 3, 16))

    def rotations(self, angles: Real) -> Real:
        """(rotations, edges, runs, 4, 4), each on its own qubit."""
        turns = angles.T[self.angles]
        weights = np.stack([np.ones_like(turns), np.sin(turns), 1 - np.cos(turns)], axis=-1)
        flat = weights.reshape(len(turns), self.edges.size * len(angles), 3) @ self.parts
        return np.asarray(flat).reshape(*turns.shape, 4, 4)

    def matrices(
        self, rotations: Real, noise: EdgeNoise | None
    ) -> Iterator[tuple[Real, _Stage | None]]:
        """Each factor of the transfer matrix. One that holds rotations comes with its stage."""
        if noise:
            yield noise.opening[self.edges, None], None
        for stage in self.stages:
            if any(stage.rotations):
                source, target = (
                    reduce(np.matmul, rotations[own[::-1]]) if own else np.eye(4)
                    for own in stage.rotations
                )
                both = source[..., :, None, :, None] * target[..., None, :, None, :]
                yield both.reshape(*rotations.shape[1:3], 16, 16), stage
            if (gate := stage.entangler) is not None:
                yield noise.entangling[self.edges, None] @ gate if noise else gate, None
        if noise:
            yield noise.closing[self.edges, None], None


class Edges:
    """Some of a layer's edges."""

    def __init__(self, layer: Layer, wanted: Iterable[int]) -> None:
        self.layer, by_shape = layer, defaultdict[Hashable, list[int]](list)
        for index in wanted:
            gates = layer.edges[index].gates
            by_shape[tuple(g[:2] if isinstance(g, Rotation) else g for g in gates)].append(index)
        self._groups = [_Alike(layer, own) for own in by_shape.values()]

    def transfers(self, angles: Real, noise: EdgeNoise | None) -> Real:
        """(runs, rotations) -> (edges, runs, 16, 16)"""
        found = np.zeros((len(self.layer.edges), len(angles), 16, 16))
        for group in self._groups:
            matrices = (matrix for matrix, _ in group.matrices(group.rotations(angles), noise))
            found[group.edges] = reduce(_then, matrices)
        return found

    def gradient(self, angles: Real, noise: EdgeNoise | None, cotangents: Real) -> Real:
        """The chain rule: a gradient by the `transfers` -> the gradient by the angles."""
        found = np.zeros(angles.shape)
        for group in self._groups:
            rotations, cotangent = group.rotations(angles), cotangents[group.edges]
            steps = list(group.matrices(rotations, noise))
            products = list(accumulate((matrix for matrix, _ in steps), _then))
            for matrix, stage in reversed(steps):
                after = products.pop()
                if stage:
                    for index, slope in _slopes(stage, rotations, cotangent @ after.mT):
                        found.T[group.angles[index]] = slope @ group.parts[index, 1]
                if products:
                    cotangent = matrix.mT @ cotangent
        return found


def _then(first: Real, second: Real) -> Real:
    return second @ first


def _slopes(stage: _Stage, rotations: Real, overlap: Real) -> Iterator[tuple[int, Real]]:
    """For each rotation, the derivative by a small generator on its qubit, just after it.

    `overlap` is that for a generator on both qubits, after the stage's last rotation.
    """
    batch = overlap.shape[:2]
    overlap = overlap.reshape(*batch, 4, 4, 4, 4)
    for own, traced in zip(stage.rotations, ("erajbj->erab", "erjajb->erab"), strict=True):
        reduced = np.einsum(traced, overlap)
        for index in reversed(own):
            yield index, reduced.reshape(*batch, 16)
            if index != own[0]:
                reduced = rotations[index].mT @ reduced @ rotations[index]


@cache
def _rotation_parts(axis: str) -> Real:
    """1, G and G^2: by Rodrigues' formula, a rotation is 1 + G sin(a) + G^2 (1 - cos(a))."""
    pauli, strings = PAULI[axis.upper()], pauli_basis(1)
    generator = _transfer(-0.5j * (pauli @ strings - strings @ pauli))
    return np.array([np.eye(4), generator, generator @ generator])


@cache
def controlled_phase(phase_rad: float) -> Real:
    return _transfer(cphase(phase_rad) @ pauli_basis(2) @ dagger(cphase(phase_rad)))


def _transfer(images: Complex) -> Real:
    """The matrix of a map, from what it makes of each Pauli string."""
    return to_paulis(images).T / len(images[0])
