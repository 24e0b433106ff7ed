"""Rules that turn a gradient into a step. What a rule remembers is passed in and handed back."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from labserver.quantum.algebra import Real
from labserver.registry import Plugin, Reference, Table, finite_reals
from labserver.specs.train import OptimizerSpec

State: TypeAlias = dict[str, Real]
"""Arrays with one row for each run."""

_MEAN_DECAY = 0.9
_SQUARE_DECAY = 0.999
_FLOOR = 1e-8


class Rule(Protocol):
    def step(self, gradient: Real, epoch: int, state: State) -> tuple[Real, State]:
        """As `Optimizer.step`."""


class Optimizer(Plugin):
    """A rule that turns gradients into steps. A job names it in `optimizer.kind`."""

    @abstractmethod
    def step(self, gradient: Real, epoch: int, state: State) -> tuple[Real, State]:
        """One step downhill.

        Args:
            gradient: Of the loss, shaped (runs, parameters). Runs are independent of each other.
                A value that is to be raised, such as a fidelity, comes with its sign changed.
            epoch: The number of earlier steps.
            state: What the last step returned, or `{}`. It is stored with the epoch, so keep
                nothing on `self`.

        Returns:
            The change of the parameters, shaped as `gradient`; and the new state, whose values are
            real arrays.
        """


@dataclass(frozen=True)
class GradientStep:
    learning_rate: float

    def step(self, gradient: Real, epoch: int, state: State) -> tuple[Real, State]:
        return -self.learning_rate * gradient, state


@dataclass(frozen=True)
class Adam:
    """Kingma and Ba's rule. Each parameter's first step is as long as the learning rate."""

    learning_rate: float
    half_life_epochs: float | None = None
    """If given, the rate falls smoothly, halving in this many epochs."""
    warmup_epochs: int = 1
    """The rate rises evenly over this many epochs."""

    def step(self, gradient: Real, epoch: int, state: State) -> tuple[Real, State]:
        downhill = -gradient
        mean = _MEAN_DECAY * state.get("mean", 0.0) + (1 - _MEAN_DECAY) * downhill
        square = _SQUARE_DECAY * state.get("square", 0.0) + (1 - _SQUARE_DECAY) * downhill**2
        rate = self.learning_rate * 0.5 ** (epoch / (self.half_life_epochs or np.inf))
        rate *= min(1, (epoch + 1) / self.warmup_epochs)
        # Both averages start from zero; dividing by the weight gathered so far removes that bias.
        slope = mean / (1 - _MEAN_DECAY ** (epoch + 1))
        scale = np.sqrt(square / (1 - _SQUARE_DECAY ** (epoch + 1)))
        return rate * slope / (scale + _FLOOR), {"mean": mean, "square": square}


class PluginRule:
    """A user's optimizer. Each of its steps is checked before it reaches the network."""

    def __init__(self, reference: Reference, /, **fields: Any) -> None:
        self.reference, self.plugin = reference, reference.configured(Optimizer, fields)  # type: ignore[type-abstract]

    def step(self, gradient: Real, epoch: int, state: State) -> tuple[Real, State]:
        with self.reference.running():
            change, state = self.plugin.step(gradient.copy(), epoch, dict(state))
            change = finite_reals(change)
            state = {str(name): finite_reals(each) for name, each in state.items()}
        if change.shape != gradient.shape:
            raise self.reference.fault(f"gave a step of shape {change.shape}, not {gradient.shape}")
        return change, state


OPTIMIZERS: Table[Callable[..., Rule]] = Table(
    {"gradient": GradientStep, "adam": Adam}, lambda reference: partial(PluginRule, reference)
)


def named(spec: OptimizerSpec, plugins: Path | None) -> Rule:
    fields: Mapping[str, Any] = spec.model_dump(exclude={"kind"}, exclude_none=True)
    return OPTIMIZERS.find(spec.kind, plugins, "optimizer")(**fields)
