"""Backpropagation through a deep quantum neural network (Pan et al., equations S3 and S4).

Layer l acts on layer l-1 and fresh qubits with a unitary U, so only V = U (I x |0...0>) matters:

    forward channel      rho^l       = tr_{l-1}[V rho^{l-1} V+]
    adjoint channel (S4) sigma^{l-1} = V+ (I x sigma^l) V
    gradient (S3)        dF/dtheta   = tr[dV/dtheta rho^{l-1} V+ (I x sigma^l)] + h.c.

A layer's gradient needs rho^{l-1} and sigma^l alone, so memory grows with width, not with depth.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise
from typing import Protocol

import numpy as np

from labserver.pausing import check_in
from labserver.qnn.inputs import Inputs
from labserver.quantum.algebra import Complex, Real, dagger

BATCH_NUMBERS = 500_000
"""Runs are batched so that their largest array holds about this many numbers."""
STATE_NUMBERS = 2**16
"""The most state elements that a layer processes at once."""


class Channel(Protocol):
    """One layer of a network at fixed parameters."""

    def forward(self, rho: Complex) -> Complex:
        """rho^{l-1} -> rho^l"""

    def backward(self, rho: Complex, sigma: Complex) -> tuple[Complex, Real]:
        """(rho^{l-1}, sigma^l) -> (sigma^{l-1}, the layer's gradient summed over inputs)"""


class Model(Protocol):
    """What a method takes the network to do."""

    def channels(self, parameters: Real) -> Sequence[Channel]: ...


def propagate(channels: Sequence[Channel], inputs: Inputs) -> list[Complex]:
    """The state of every layer after the input layer. `inputs` is (inputs, d, d)."""
    states = [np.asarray(inputs)[None]]
    for channel in channels:
        outputs = [channel.forward(states[-1][:, some]) for some in _few_inputs(states[-1])]
        states.append(_joined(outputs))
    return states[1:]


def backpropagate(
    channels: Sequence[Channel], inputs: Inputs, states: Sequence[Complex], sigma: Complex
) -> Real:
    """The gradient, (runs, P), from the layers' states and sigma^out = dF/d rho^out."""
    gradients, first = [], np.asarray(inputs)[None]
    for channel, rho in reversed(list(zip(channels, [first, *states[:-1]], strict=True))):
        pieces = [channel.backward(rho[:, some], sigma[:, some]) for some in _few_inputs(rho)]
        sigma = _joined([earlier for earlier, _ in pieces])
        gradients.append(reduce(np.add, (gradient for _, gradient in pieces)))
    return np.concatenate(gradients[::-1], axis=-1)


def _few_inputs(states: Complex) -> Iterator[slice]:
    """A wide layer takes its inputs in turns, which bounds its memory and each turn's time."""
    size = STATE_NUMBERS // states.shape[-1] ** 2
    for first in range(0, states.shape[1], size):
        check_in()
        yield slice(first, first + size)


def _joined(pieces: list[Complex]) -> Complex:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)


def isometry_size(widths: Sequence[int]) -> int:
    """How many elements the largest V of a network has."""
    return max(1 << (new + 2 * old) for old, new in pairwise(widths))


class IsometricChannel:
    """A noiseless layer, given by V: (runs, d_out * d_in, d_in), the new layer's index first."""

    def __init__(self, isometry: Complex) -> None:
        self.isometry = isometry

    def forward(self, rho: Complex) -> Complex:
        v = self.isometry[:, None]
        return self._by_output(v @ rho) @ dagger(self._by_output(v))

    def backward(self, rho: Complex, sigma: Complex) -> tuple[Complex, Real]:
        v = self.isometry[:, None]
        sigma_v = sigma @ self._by_output(v)
        sigma_v = sigma_v.reshape(sigma_v.shape[:2] + v.shape[2:])
        return dagger(v) @ sigma_v, self.gradient((sigma_v @ rho).sum(axis=1))

    def gradient(self, cotangent: Complex) -> Real:
        """S3 for each parameter: 2 Re tr[cotangent+ dV], with cotangent = (I x sigma) V rho."""
        raise NotImplementedError

    def _by_output(self, matrices: Complex) -> Complex:
        """Regroup (d_out * d_in, d_in) as (d_out, d_in * d_in): a product then traces out l-1."""
        return matrices.reshape(*matrices.shape[:2], -1, self.isometry.shape[-1] ** 2)
