"""A layer as a channel from windows to windows, and its backward pass.

States and backward terms are (runs, inputs, windows, d, d). The backward term of a whole layer is
the sum of its windows'. Inside, they are real Pauli coefficients: (windows, runs, inputs, d^2).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labserver.pausing import check_in
from labserver.qnn.layer import Layer
from labserver.qnn.local.cones import Group, LayerPlan, Step, to_front
from labserver.qnn.local.edges import EdgeNoise, Edges
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.windows import from_paulis, strings_on, to_paulis

_ELEMENTS = 2**16
"""Windows are taken in turns of about this many numbers, which stay in the processor's cache."""


class LocalLayer:
    def __init__(self, layer: Layer, plan: LayerPlan) -> None:
        self.layer, self.plan = layer, plan

    @cached_property
    def edges(self) -> Edges:
        used = np.concatenate([group.edges.ravel() for group in self.plan.groups])
        return Edges(self.layer, np.unique(used).tolist())

    def channel(self, parameters: Real, noise: EdgeNoise | None = None) -> "WindowChannel":
        return WindowChannel(self, self.layer.angles(parameters), noise)

    def turns(self, batch: int) -> Iterator[Group]:
        for program, *arrays in self.plan.groups:
            size = max(1, _ELEMENTS // (batch * 4 ** max(step.live for step in program.steps)))
            for first in range(0, len(arrays[0]), size):
                check_in()
                yield Group(program, *(each[first : first + size] for each in arrays))


@dataclass(frozen=True)
class WindowChannel:
    local: LocalLayer
    angles: Real
    noise: EdgeNoise | None

    def forward(self, rho: Complex) -> Complex:
        sources, targets = self._sources(rho), self.local.plan.targets
        transfers, batch = self._transfers(), (len(self.angles), rho.shape[1])
        found = np.empty((len(targets), *batch, 4 ** len(targets[0])))
        for group in self.local.turns(batch[0] * batch[1]):
            order, _ = to_front(group.program.order, len(targets[0]))
            found[group.windows] = self._run(group, sources, transfers, []).take(order, axis=-1)
        return from_paulis(np.moveaxis(found, 0, 2))

    def backward(self, rho: Complex, sigma: Complex) -> tuple[Complex, Real]:
        sources, wanted = self._sources(rho), _by_window(sigma) / sigma.shape[-1]
        transfers, batch = self._transfers(), wanted.shape[1:3]
        by_transfer = np.zeros_like(transfers)
        by_source = np.zeros((len(sources), *batch, sources.shape[-1]))
        for group in self.local.turns(batch[0] * batch[1]):
            tape: list[tuple[Real, Real | None, Real, Real]] = []
            self._run(group, sources, transfers, tape)
            _, back = to_front(group.program.order, len(group.program.order))
            cotangent = wanted[group.windows].take(back, axis=-1)
            for step, edges, parents in reversed(list(_steps(group))):
                before, joined, tensor, matrix = tape.pop()
                cotangent = cotangent.reshape(*cotangent.shape[:3], matrix.shape[-2], -1)
                _add(by_transfer, edges, _widened((cotangent @ tensor.mT).sum(axis=2), step))
                cotangent = (matrix.mT @ cotangent).reshape(*cotangent.shape[:3], -1)
                cotangent = cotangent.take(to_front(step.front, step.live)[1], axis=-1)
                if joined is not None:
                    table = cotangent.reshape(*cotangent.shape[:3], -1, joined.shape[-1])
                    own = np.zeros((len(parents), *by_source.shape[1:]))
                    own[..., self._strings(step)] = (before[..., None, :] @ table)[..., 0, :]
                    _add(by_source, parents, own)
                    cotangent = (table @ joined[..., None])[..., 0]
        by_angle = self.local.edges.gradient(self.angles, self.noise, by_transfer)
        if self.local.plan.is_cut:
            by_source[..., 0] = 0
        earlier = from_paulis(np.moveaxis(by_source, 0, 2)) * rho.shape[-1]
        return earlier, self.local.layer.by_parameter(by_angle)

    def _sources(self, rho: Complex) -> Real:
        """A cut window multiplies its parents' traces. Were those not held at one, their rounding
        would double in every layer, and so would the backward term's part along the identity."""
        sources = _by_window(rho)
        if self.local.plan.is_cut:
            sources[..., 0] = 1
        return sources

    def _transfers(self) -> Real:
        """They are not kept, so that memory does not grow with the network's depth."""
        return self.local.edges.transfers(self.angles, self.noise)

    def _run(
        self,
        group: Group,
        sources: Real,
        transfers: Real,
        tape: list[tuple[Real, Real | None, Real, Real]],
    ) -> Real:
        tensor = np.ones((len(group.windows), 1, 1, 1))
        for step, edges, parents in _steps(group):
            before, joined = tensor, None
            if step.joins:
                joined = sources[parents].take(self._strings(step), axis=-1)
                tensor = before[..., None] * joined[..., None, :]
                tensor = tensor.reshape(*tensor.shape[:3], -1)
            matrix = _narrowed(transfers[edges], step)[:, :, None]
            tensor = tensor.take(to_front(step.front, step.live)[0], axis=-1)
            tensor = tensor.reshape(*tensor.shape[:3], matrix.shape[-1], -1)
            tape.append((before, joined, tensor, matrix))
            tensor = matrix @ tensor
            tensor = tensor.reshape(*tensor.shape[:3], -1)
        return tensor

    def _strings(self, step: Step) -> Integer:
        return strings_on(step.joins, len(self.local.plan.sources[0]))


@dataclass(frozen=True)
class WholeChannel:
    """A layer that is its own one window, so that its states have no axis of windows."""

    inner: WindowChannel

    def forward(self, rho: Complex) -> Complex:
        return self.inner.forward(rho[:, :, None])[:, :, 0]

    def backward(self, rho: Complex, sigma: Complex) -> tuple[Complex, Real]:
        earlier, gradient = self.inner.backward(rho[:, :, None], sigma[:, :, None])
        return earlier[:, :, 0], gradient


def _steps(group: Group) -> Iterator[tuple[Step, Integer, Integer]]:
    return zip(group.program.steps, group.edges.T, group.parents.T, strict=True)


def _by_window(states: Complex) -> Real:
    return np.moveaxis(to_paulis(states), 2, 0)


def _rows(step: Step) -> Integer:
    """Tracing a qubit out keeps the strings that are the identity on it."""
    return strings_on(tuple(qubit for qubit in (0, 1) if step.keeps[qubit]), 2)


def _narrowed(transfers: Real, step: Step) -> Real:
    """A target in |0> has one for both I and Z."""
    rows = transfers[..., _rows(step), :]
    return rows if len(step.front) > 1 else rows[..., ::4] + rows[..., 3::4]


def _widened(cotangent: Real, step: Step) -> Real:
    """The adjoint of `_narrowed`."""
    if len(step.front) == 1:
        cotangent = (cotangent[..., None] * [1, 0, 0, 1]).reshape(*cotangent.shape[:-1], 16)
    whole = np.zeros((*cotangent.shape[:-2], 16, 16))
    whole[..., _rows(step), :] = cotangent
    return whole


def _add(totals: Real, rows: Integer, values: Real) -> None:
    if len(set(rows.tolist())) == len(rows):
        totals[rows] += values
    else:
        np.add.at(totals, rows, values)
