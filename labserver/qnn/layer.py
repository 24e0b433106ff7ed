"""A layer of two-qubit perceptrons: a list of edges from the layer before."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from math import pi
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from labserver.qnn.perceptrons.circuit import (
    Entangler,
    Gate,
    Perceptron,
    Rotation,
    parameter_count,
    renumbered,
)
from labserver.qnn.wiring import Pairs
from labserver.quantum.algebra import Real


@dataclass(frozen=True)
class Edge:
    """The gates between qubit `source` of the previous layer and qubit `target` of this one."""

    source: int
    target: int
    gates: tuple[Gate, ...]
    """Their parameters are counted from the layer's first."""
    native_phase_rad: float = pi

    def phase_rad(self, gate: Entangler) -> float:
        return self.native_phase_rad if gate is Entangler.NATIVE else pi


class Placed(NamedTuple):
    """A gate in its layer."""

    edge: Edge
    gate: Gate
    angle: int
    """For a rotation, its index among the layer's angles."""


@dataclass(frozen=True)
class Layer:
    """Each rotation has an *angle*, which follows linearly from the layer's *parameters*."""

    sources: int
    targets: int
    edges: tuple[Edge, ...]
    order: tuple[int, ...] = ()
    """The edges as a machine plays them, if it has swapped some that share no qubit."""

    @classmethod
    def of(
        cls,
        widths: tuple[int, int],
        pairs: Pairs,
        perceptron: Perceptron,
        depth: int = 1,
        period: int | None = None,
    ) -> Self:
        """Parameters are numbered in order of first use.

        With a `period`, the nth edges into targets that far apart share their parameters.
        """
        blocks: dict[object, tuple[Gate, ...]] = {}
        size = 0

        def block(gates: tuple[Gate, ...], *key: object) -> tuple[Gate, ...]:
            nonlocal size
            if key not in blocks:
                blocks[key] = renumbered(gates, size)
                size += parameter_count(gates)
            return blocks[key]

        edges, totals, seen = [], Counter(target for _, target in pairs), Counter[int]()
        for source, target in pairs:
            seen[target] += 1
            site = target % period if period else target
            parts = [block(perceptron.gates, site, seen[target], turn) for turn in range(depth)]
            if seen[target] == totals[target]:
                parts.append(block(perceptron.closing, site))
            edges.append(Edge(source, target, tuple(gate for part in parts for gate in part)))
        return cls(*widths, tuple(edges))

    @cached_property
    def size(self) -> int:
        """The number of parameters."""
        return parameter_count(self.rotations)

    @cached_property
    def rotations(self) -> tuple[Rotation, ...]:
        return tuple(g for edge in self.edges for g in edge.gates if isinstance(g, Rotation))

    @cached_property
    def listed(self) -> list[list[Placed]]:
        """Each edge's gates."""
        angles = count()
        return [
            [Placed(edge, g, next(angles) if isinstance(g, Rotation) else -1) for g in edge.gates]
            for edge in self.edges
        ]

    @cached_property
    def played(self) -> list[Placed]:
        return [each for edge in self.order or range(len(self.edges)) for each in self.listed[edge]]

    def angles(self, parameters: Real) -> Real:
        """(runs, size) -> (runs, rotations)"""
        if self._tying is None:
            return parameters
        weights, offsets_rad = self._tying
        return np.asarray((weights @ parameters.T).T + offsets_rad)

    def by_parameter(self, gradient: Real) -> Real:
        """The chain rule: a gradient by the angles -> the gradient by the parameters."""
        return gradient if self._tying is None else np.asarray((self._tying[0].T @ gradient.T).T)

    def variance_by_parameter(self, variances: Real) -> Real:
        """The same for the variances of a gradient whose components are independent."""
        if self._tying is None:
            return variances
        return np.asarray((self._tying[0].power(2).T @ variances.T).T)

    def untied(self) -> Self:
        """The same gates, with a parameter for each angle."""

        def freed(placed: Placed) -> Gate:
            if isinstance(gate := placed.gate, Entangler):
                return gate
            return Rotation(gate.qubit, gate.axis, ((placed.angle, 1.0),))

        edges = zip(self.edges, self.listed, strict=True)
        return replace(self, edges=tuple(replace(e, gates=tuple(map(freed, g))) for e, g in edges))

    @cached_property
    def _tying(self) -> "tuple[csr_array[np.float64], Real] | None":
        """The weights, (rotations, size), and the offsets. None if each angle is a parameter."""
        numbered = list(enumerate(self.rotations))
        if all(each.weights == ((i, 1),) and not each.offset_rad for i, each in numbered):
            return None
        entries = [(row, *weight) for row, each in numbered for weight in each.weights]
        rows, columns, weights = map(np.array, zip(*entries, strict=True))
        matrix = csr_array((weights, (rows, columns)), shape=(len(numbered), self.size))
        return matrix, np.array([each.offset_rad for each in self.rotations])
