"""Which windows each layer needs, and the steps that lead from one layer's to the next's."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from labserver.qnn.layer import Layer
from labserver.quantum.algebra import Integer
from labserver.quantum.windows import Finder, Window, Windows, holding, singles

EXACT_SPAN = 6
"""Light cones up to this wide are followed exactly."""
CUT_SPAN = 5
"""If any is wider, all are cut to this."""
MOST_LIVE = 9
_MOST_EDGES = 500_000
"""In all the cones of a network."""


class NotLocalError(ValueError):
    """The network or its loss cannot be followed window by window."""


class Step(NamedTuple):
    """One edge, on a tensor that has an axis of four Pauli operators for each live qubit."""

    joins: tuple[int, ...]
    """The places, in a window of the layer before, of any sources that are brought in first."""
    live: int
    front: tuple[int, ...]
    """The source's axis; and the target's, unless that is still in |0>."""
    keeps: tuple[bool, bool]
    """Whether the source, and the target, are needed afterwards."""


class Program(NamedTuple):
    steps: tuple[Step, ...]
    order: tuple[int, ...]
    """The axes of the window's qubits at the end."""


class Group(NamedTuple):
    """Windows that have the same program, and so are computed together."""

    program: Program
    windows: Integer
    edges: Integer
    """(windows, steps)"""
    parents: Integer
    """(windows, steps): the window of the layer before that a step joins."""


@dataclass(frozen=True)
class LayerPlan:
    sources: Windows
    targets: Windows
    groups: list[Group]
    is_cut: bool

    @property
    def live(self) -> int:
        """The most qubits that are held at once."""
        steps = (step for group in self.groups for step in group.program.steps)
        return max(step.live + 2 - len(step.front) for step in steps)


def planned(
    layers: Sequence[Layer], outputs: Windows, span: int | None, *, is_joint: bool
) -> list[LayerPlan]:
    """Without a `span`, exact if the cones allow it. The inputs are product states, unless they
    are `joint`. Raises NotLocalError."""
    if span is None:
        span = EXACT_SPAN if _are_exact(layers[not is_joint :], outputs) else CUT_SPAN
    plans, edges = list[LayerPlan](), 0
    for number, layer in reversed(list(enumerate(layers))):
        cones = _cones(layer, outputs, _MOST_EDGES - edges)
        edges += sum(map(len, cones))
        is_product = not (number or is_joint)
        factors = [_factors(layer, cone, 1 if is_product else span, number) for cone in cones]
        joint = (factor for own in factors for factor in own)
        sources = singles(layer.sources) if is_product else holding(joint, layer.sources)
        groups = _groups(layer, cones, factors, outputs, Finder(sources))
        is_cut = not is_product and any(len(own) > 1 for own in factors)
        plans.append(LayerPlan(sources, outputs, groups, is_cut))
        outputs = sources
    return plans[::-1]


def whole(layer: Layer) -> LayerPlan:
    """A narrow layer, as one window. Raises NotLocalError."""
    sources, targets = ((tuple(range(width)),) for width in (layer.sources, layer.targets))
    cones = _cones(layer, targets, _MOST_EDGES)
    groups = _groups(layer, cones, [[_sources(layer, *cones)]], targets, Finder(sources))
    return LayerPlan(sources, targets, groups, is_cut=False)


def _are_exact(layers: Sequence[Layer], windows: Windows) -> bool:
    for layer in reversed(layers):
        needed = [_sources(layer, cone) for cone in _cones(layer, windows, _MOST_EDGES)]
        if max(map(len, needed)) > EXACT_SPAN:
            return False
        windows = holding(needed, layer.sources)
    return True


def _cones(layer: Layer, windows: Windows, most: int) -> list[list[int]]:
    """For each window, the edges that reach it, in an order that keeps few qubits live."""
    earlier, last = [], dict[tuple[bool, int], int]()
    for index, edge in enumerate(layer.edges):
        qubits = (False, edge.source), (True, edge.target)
        earlier.append([last[qubit] for qubit in qubits if qubit in last])
        last |= dict.fromkeys(qubits, index)
    cones = []
    for window in windows:
        cones.append(needed_by([last[True, target] for target in window], earlier))
        if (most := most - len(cones[-1])) < 0:
            raise NotLocalError(f"its light cones hold over {_MOST_EDGES:,} edges in all")
    return cones


def needed_by(ends: list[int], earlier: list[list[int]]) -> list[int]:
    """These gates, each just after those that must come `earlier` and have not come yet."""
    done, waiting = dict[int, None](), ends[::-1]
    while waiting:
        if missing := [gate for gate in earlier[waiting[-1]] if gate not in done]:
            waiting += missing
        else:
            done[waiting.pop()] = None
    return list(done)


def _sources(layer: Layer, cone: list[int]) -> Window:
    return tuple(sorted({layer.edges[edge].source for edge in cone}))


def _factors(layer: Layer, cone: list[int], span: int, number: int) -> list[Window]:
    """The cone's central sources together, and the others each alone: that is the cut.

    Ties go left and right in turn, so that the windows stay centred from layer to layer.
    """
    sources, side = _sources(layer, cone), (-1) ** number
    middle = sum(sources) / len(sources)
    ranked = sorted(sources, key=lambda source: (abs(source - middle), side * source))
    return [tuple(sorted(ranked[:span])), *((source,) for source in ranked[span:])]


def _groups(
    layer: Layer,
    cones: list[list[int]],
    factors: list[list[Window]],
    windows: Windows,
    finder: Finder,
) -> list[Group]:
    alike = defaultdict[Program, list[tuple[int, list[int], list[int]]]](list)
    for index, (cone, own, window) in enumerate(zip(cones, factors, windows, strict=True)):
        program, parents = _program(layer, cone, own, window, finder)
        alike[program].append((index, cone, parents))
    return [Group(key, *map(np.array, zip(*rows, strict=True))) for key, rows in alike.items()]


def _program(
    layer: Layer, cone: list[int], factors: list[Window], window: Window, finder: Finder
) -> tuple[Program, list[int]]:
    """A source s is called s, and a target t is called ~t."""
    pairs = [(layer.edges[edge].source, ~layer.edges[edge].target) for edge in cone]
    uses = Counter([qubit for pair in pairs for qubit in pair] + [~target for target in window])
    factor_of = {source: factor for factor in factors for source in factor}
    axes, steps, parents = list[int](), [], []
    for source, target in pairs:
        parent, joins = (0, ()) if source in axes else finder.place(factor_of[source])
        axes += factor_of[source] if joins else ()
        if len(axes) + (target not in axes) > MOST_LIVE:
            raise NotLocalError(f"a light cone holds over {MOST_LIVE} qubits at once")
        front = tuple(axes.index(qubit) for qubit in (source, target) if qubit in axes)
        uses.subtract((source, target))
        steps.append(Step(joins, len(axes), front, (uses[source] > 0, uses[target] > 0)))
        parents.append(parent)
        kept = [qubit for qubit in (source, target) if uses[qubit]]
        axes = kept + [qubit for qubit in axes if qubit not in (source, target)]
    return Program(tuple(steps), tuple(axes.index(~target) for target in window)), parents


@cache
def to_front(axes: tuple[int, ...], live: int) -> tuple[Integer, Integer]:
    """The order of a tensor's elements once these axes come first, and its inverse."""
    elements = np.arange(4**live).reshape((4,) * live)
    order = np.moveaxis(elements, axes, range(len(axes))).ravel()
    return order, order.argsort()
