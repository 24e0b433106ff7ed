"""Rules that turn a gradient into a step. What a rule remembers is passed in and handed back."""

from dataclasses import dataclass
from typing import Protocol, TypeAlias

from labserver.quantum.algebra import Real

Memory: TypeAlias = dict[str, Real]
"""Arrays with one row for each run."""


class Optimiser(Protocol):
    def step(self, uphill: Real, epoch: int, memory: Memory) -> tuple[Real, Memory]:
        """The change of parameters, given the gradient of what is to be raised."""


@dataclass(frozen=True)
class GradientStep:
    learning_rate: float

    def step(self, uphill: Real, epoch: int, memory: Memory) -> tuple[Real, Memory]:
        return self.learning_rate * uphill, memory
