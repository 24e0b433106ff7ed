"""Rules that turn a gradient into a step. What a rule remembers is passed in and handed back."""

from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from labserver.quantum.algebra import Real

Memory: TypeAlias = dict[str, Real]
"""Arrays with one row for each run."""

_MEAN_DECAY = 0.9
_SQUARE_DECAY = 0.999
_FLOOR = 1e-8


class Optimiser(Protocol):
    def step(self, uphill: Real, epoch: int, memory: Memory) -> tuple[Real, Memory]:
        """The change of parameters, given the gradient of what is to be raised."""


@dataclass(frozen=True)
class GradientStep:
    learning_rate: float

    def step(self, uphill: Real, epoch: int, memory: Memory) -> tuple[Real, Memory]:
        return self.learning_rate * uphill, memory


@dataclass(frozen=True)
class Adam:
    """Kingma and Ba's rule. Each parameter's first step is as long as the learning rate."""

    learning_rate: float
    half_life_epochs: float | None = None
    """If given, the rate falls smoothly, halving in this many epochs."""
    warmup_epochs: int = 1
    """The rate rises evenly over this many epochs."""

    def step(self, uphill: Real, epoch: int, memory: Memory) -> tuple[Real, Memory]:
        mean = _MEAN_DECAY * memory.get("mean", 0.0) + (1 - _MEAN_DECAY) * uphill
        square = _SQUARE_DECAY * memory.get("square", 0.0) + (1 - _SQUARE_DECAY) * uphill**2
        rate = self.learning_rate * 0.5 ** (epoch / (self.half_life_epochs or np.inf))
        rate *= min(1, (epoch + 1) / self.warmup_epochs)
        # Both averages start from zero; dividing by the weight gathered so far removes that bias.
        slope = mean / (1 - _MEAN_DECAY ** (epoch + 1))
        scale = np.sqrt(square / (1 - _SQUARE_DECAY ** (epoch + 1)))
        return rate * slope / (scale + _FLOOR), {"mean": mean, "square": square}
