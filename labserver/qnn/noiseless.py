"""The noiseless engine: a layer's isometry V from its gates, and their derivatives."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from labserver.pausing import checking_in
from labserver.qnn.backpropagation import IsometricChannel
from labserver.quantum.algebra import Complex, Integer, Real, dagger


class _Order(NamedTuple):
    """A permutation of V's rows, and its inverse."""

    onward: Integer
    back: Integer


class Routing:
    """The row orders that bring each gate's qubits to the front in turn, and then restore V's."""

    def __init__(self, sources: int, targets: int, supports: Iterable[tuple[int, ...]]) -> None:
        """`supports` has each gate's qubits. The targets are numbered first, as in V's rows."""
        steps = pairwise([(), *supports, ()])
        self.orders = [_reordering(sources + targets, old, new) for old, new in steps]
        self.shape = 2 ** (sources + targets), 2**sources


class GateChannel(IsometricChannel):
    """Builds V gate by gate, and gets every derivative from one sweep back through the gates."""

    def __init__(
        self, gates: Complex, routing: Routing, derivatives: Callable[[Complex], Real]
    ) -> None:
        """`gates` is (gates, runs, k, k).

        `derivatives` is given V cotangent+ just after each gate, reduced to that gate's qubits.
        """
        self._gates, self._orders, self._derivatives = gates, routing.orders, derivatives
        v = np.eye(*routing.shape, dtype=complex)[None]
        for gate, order in zip(checking_in(gates), self._orders, strict=False):
            v = (gate @ self._in_front(v, order.onward)).reshape(-1, *routing.shape)
        super().__init__(v.take(self._orders[-1].onward, axis=1))

    def gradient(self, cotangent: Complex) -> Real:
        both = np.stack([self.isometry, cotangent])
        overlaps = np.empty_like(self._gates)
        for index, inverse in checking_in(reversed(list(enumerate(dagger(self._gates))))):
            after = self._in_front(both, self._orders[index + 1].back)
            overlaps[index] = after[0] @ dagger(after[1])
            if index:
                both = (inverse @ after).reshape(both.shape)
        return self._derivatives(overlaps)

    def _in_front(self, v: Complex, order: Integer) -> Complex:
        """(..., rows, columns) -> (..., k, the rest), for a gate on the first qubits in `order`."""
        return v.take(order, axis=-2).reshape(*v.shape[:-2], self._gates.shape[-1], -1)


@lru_cache(maxsize=1024)
def _reordering(qubits: int, old: tuple[int, ...], new: tuple[int, ...]) -> _Order:
    """The permutation that changes which qubits are at the front. Deep layers reuse a few."""
    rows = np.arange(2**qubits).reshape((2,) * qubits)
    before, after = (np.moveaxis(rows, front, range(len(front))).ravel() for front in (old, new))
    step = before.argsort()[after]
    return _Order(step, step.argsort())
