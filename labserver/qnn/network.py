"""A network of two-qubit perceptrons."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain, pairwise
from math import pi
from typing import Any, Self

import numpy as np

from labserver.qnn.backpropagation import Channel
from labserver.qnn.layer import Layer
from labserver.qnn.local.cones import planned
from labserver.qnn.local.engine import LocalLayer
from labserver.qnn.perceptrons import ROTATIONS
from labserver.qnn.perceptrons.circuit import Entangler, Perceptron, Rotation
from labserver.qnn.stages import Stages
from labserver.qnn.wiring import fully_joined
from labserver.quantum.algebra import Real
from labserver.quantum.windows import Windows


@dataclass(frozen=True)
class Network:
    """Its parameters are those of each layer in turn."""

    layers: tuple[Layer, ...]
    qubits: tuple[tuple[str, ...], ...] = ()
    """Each layer's qubits, once it is placed on a machine. One that comes again is reset first."""
    outputs: Windows = ()
    """The last layer's windows, if the network is followed window by window."""
    span: int | None = None
    """The widest hidden window. Left out, as wide as the light cones, if they are narrow enough."""
    has_joint_inputs: bool = False
    """Whether its input layer has windows too, since its states may be entangled."""

    @classmethod
    def of_widths(
        cls, widths: Sequence[int], depth: int = 1, perceptron: Perceptron = ROTATIONS
    ) -> Self:
        """A fully joined network with exact CZ gates, as Pan et al. simulate it."""
        return cls(
            tuple(Layer.of(w, fully_joined(*w), perceptron, depth) for w in pairwise(widths))
        )

    @property
    def widths(self) -> list[int]:
        return [self.layers[0].sources, *(layer.targets for layer in self.layers)]

    @cached_property
    def size(self) -> int:
        return sum(layer.size for layer in self.layers)

    @cached_property
    def numbers(self) -> int:
        """How many numbers one run's gates take: a parameter or an angle each."""
        return sum(max(layer.size, len(layer.rotations)) for layer in self.layers)

    @property
    def structure(self) -> object:
        """Equal for networks whose parameters mean the same, whatever their qubits."""
        return [[(e.source, e.target, e.gates) for e in layer.edges] for layer in self.layers]

    @property
    def resets(self) -> list[tuple[str, ...]]:
        """For each placed layer, those of its qubits that an earlier layer has used."""
        first = {q: n for n, layer in reversed(list(enumerate(self.qubits))) for q in layer}
        return [tuple(q for q in layer if first[q] < n) for n, layer in enumerate(self.qubits)]

    def links(self) -> Iterator[tuple[int, int, int]]:
        """The layer, the source and the target of each entangling gate."""
        for number, layer in enumerate(self.layers, start=1):
            for edge, gate, _ in chain(*layer.listed):
                if isinstance(gate, Entangler):
                    yield number, edge.source, edge.target

    def parameter_names(self, qubits: Sequence[Sequence[str]]) -> list[str]:
        """Each parameter, named after the first rotation that uses it."""
        names: list[str] = []
        for number, layer in enumerate(self.layers, start=1):
            first_use: dict[int, str] = {}
            for edge in layer.edges:
                pair = qubits[number - 1][edge.source], qubits[number][edge.target]
                for gate in (g for g in edge.gates if isinstance(g, Rotation)):
                    name = f"R{gate.axis} on {pair[gate.qubit]} in {'-'.join(pair)}, layer {number}"
                    for index, _ in gate.weights:
                        first_use.setdefault(index, name)
            names += (first_use[index] for index in range(layer.size))
        return names

    def random(self, rng: np.random.Generator) -> Real:
        return rng.uniform(0, 4 * pi, self.size)

    def moved(self, parameters: Real, change: Real) -> Real:
        return parameters + change

    def fields(self, parameters: Real) -> dict[str, Any]:
        """One run's parameters, as a result holds them."""
        return {"parameters": parameters.tolist()}

    def read(self, fields: Mapping[str, Any]) -> Real:
        """The inverse of `fields`."""
        return np.array(fields["parameters"])

    def split(self, parameters: Real) -> Iterator[tuple[Layer, Real]]:
        """Each layer with its own parameters."""
        ends = accumulate(layer.size for layer in self.layers)
        for layer, end in zip(self.layers, ends, strict=True):
            yield layer, parameters[..., end - layer.size : end]

    def angles(self, parameters: Real) -> Real:
        """(runs, P) -> the angle of every rotation."""
        return np.hstack([layer.angles(own) for layer, own in self.split(parameters)])

    def by_parameter(self, gradient: Real) -> Real:
        """The chain rule: a gradient by the `angles` -> the gradient by the parameters."""
        return np.hstack([layer.by_parameter(part) for layer, part in self._by_layer(gradient)])

    def variance_by_parameter(self, variances: Real) -> Real:
        return np.hstack([x.variance_by_parameter(part) for x, part in self._by_layer(variances)])

    def _by_layer(self, by_angle: Real) -> Iterator[tuple[Layer, Real]]:
        ends = list(accumulate(len(layer.rotations) for layer in self.layers))
        return zip(self.layers, np.hsplit(by_angle, ends[:-1]), strict=True)

    @cached_property
    def uses(self) -> Real:
        """(P,): how many rotations each parameter turns, each counted by its squared weight."""
        angles = sum(len(layer.rotations) for layer in self.layers)
        return np.asarray(self.variance_by_parameter(np.ones((1, angles)))[0])

    def untied(self) -> Self:
        """The network whose parameters are this one's `angles`."""
        return replace(self, layers=tuple(layer.untied() for layer in self.layers))

    def channels(self, parameters: Real) -> list[Channel]:
        """Each layer without noise."""
        engines: Sequence[LocalLayer | Stages] = self.local or self._stages
        layers = zip(engines, self.split(parameters), strict=True)
        return [engine.channel(own) for engine, (_, own) in layers]

    @cached_property
    def local(self) -> list[LocalLayer]:
        """Empty where layers are handled whole. Raises NotLocalError."""
        if not self.outputs:
            return []
        plans = planned(self.layers, self.outputs, self.span, is_joint=self.has_joint_inputs)
        return list(map(LocalLayer, self.layers, plans))

    @property
    def is_cut(self) -> bool:
        """Whether any light cone is cut off, so that its computed states are approximate."""
        return any(each.plan.is_cut for each in self.local)

    @property
    def span_followed(self) -> int:
        return max(len(each.plan.sources[0]) for each in self.local)

    @property
    def windows(self) -> list[Windows]:
        """Each layer's, the input layer's first. A layer that is handled whole has none."""
        if not self.outputs:
            return [()] * len(self.widths)
        return [*(each.plan.sources for each in self.local), self.outputs]

    @cached_property
    def _stages(self) -> list[Stages]:
        return list(map(Stages, self.layers))
