"""Noisy neurons (Beer et al., Supplementary Note 3): U becomes R U R', with R and R' random."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from math import sqrt, tau

import numpy as np

from labserver.qnn.backpropagation import Channel
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Real, dagger, hermitian_function

_STEPS = 20


def brownian_circuits(shape: tuple[int, ...], strength: float, rng: np.random.Generator) -> Complex:
    """Unitaries (..., d, d), each a product of 20 steps exp(i H) with Gaussian Hermitian H.

    H's entries have the standard deviation 2 pi strength / sqrt(20 d). The mean of the product is
    then close to exp(-2 pi^2 strength^2) times the identity, whatever d and the number of steps.
    """
    draws = rng.normal(size=(_STEPS, *shape, 2)).view(complex)[..., 0]
    steps = (draws + dagger(draws)) * (tau * strength / sqrt(4 * _STEPS * shape[-1]))
    return np.asarray(reduce(np.matmul, hermitian_function(steps, lambda e: np.exp(1j * e))))


@dataclass(frozen=True)
class NoisyNeurons:
    """Draws fresh noise whenever the network is run (equation 6) or updated (equation 7)."""

    network: UnitaryNetwork
    strength: float
    rng: Callable[[], np.random.Generator]
    """Gives the generator of the present epoch."""

    def channels(self, parameters: Real) -> Sequence[Channel]:
        return self.network.channels(self._disturbed(parameters))

    def moved(self, parameters: Real, change: Real) -> Real:
        return self._disturbed(self.network.moved(parameters, change))

    def _disturbed(self, parameters: Real) -> Real:
        layers = []
        for unitaries in self.network.unitaries(parameters):
            after, before = brownian_circuits((2, *unitaries.shape), self.strength, self.rng())
            layers.append(after @ unitaries @ before)
        return self.network.pack(layers)
