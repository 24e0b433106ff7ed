"""The training loop: ask a backend for each layer's state, backpropagate, step."""

import operator
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, Self, TypeAlias

import numpy as np

from labserver.qnn.backpropagation import Model, backpropagate
from labserver.qnn.objectives import Objective
from labserver.qnn.optimisers import Memory, Optimiser
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.measurement import Setting
from labserver.quantum.uncertainty import expectation_variance


@dataclass(frozen=True)
class Probe:
    """How to measure one layer. Layer 1 is the first after the input layer."""

    layer: int
    settings: tuple[Setting, ...]
    shots: int
    """The shots for each setting and input."""


Plan: TypeAlias = Sequence[Probe]
Move: TypeAlias = Callable[[Real, Real], Real]
"""(parameters, an optimiser's step) -> the new parameters"""


@dataclass(frozen=True)
class Observation:
    """What a backend saw, with one entry in each list for each probe."""

    states: list[Complex]
    """(runs, inputs, d, d)"""
    counts: list[Integer] = field(default_factory=list)
    """(runs, inputs, settings, outcomes); empty where states are computed, not measured."""
    timings_s: dict[str, float] = field(default_factory=dict)
    covariance: Real | None = None
    """(runs, inputs, d^2 - 1, d^2 - 1): of the last probe's Pauli expectations, if measured."""

    @property
    def shots(self) -> int:
        """The shots that each run spent."""
        return sum(int(counts[0].sum()) for counts in self.counts)

    @property
    def resolution(self) -> float:
        """The smallest eigenvalue of the last state that can be told from zero."""
        return float(self.counts[-1][0, 0].sum() ** -0.5) if self.counts else 0.0

    def error(self, objective: Objective) -> Real | None:
        """(runs,): the standard error of the objective's value, if it was measured."""
        shares = self.error_shares(objective)
        return None if shares is None else np.asarray(np.linalg.norm(shares, axis=-1))

    def error_shares(self, objective: Objective) -> Real | None:
        """(runs, inputs): the error that each input's shot noise alone would give."""
        if self.covariance is None:
            return None
        sigma = objective.derivative(self.states[-1], self.resolution)
        return np.sqrt(np.abs(expectation_variance(sigma, self.covariance)))


class StateSource(Protocol):
    def observe(self, parameters: Real, inputs: Complex, plan: Plan) -> Observation:
        """The state of each probed layer, for parameters (runs, P) and inputs (inputs, d, d)."""


@dataclass(frozen=True)
class Position:
    """All that is needed to go on training a batch of runs."""

    parameters: Real
    epoch: int = 0
    shots: int = 0
    """The shots that each run has spent so far."""
    memory: Memory = field(default_factory=dict)
    has_finished: bool = False
    """Whether the method has stopped early, because it sees no more to gain."""

    def saved(self) -> dict[str, Any]:
        """The position, in a form that JSON can hold."""
        memory = {name: array.tolist() for name, array in self.memory.items()}
        return vars(self) | {"parameters": self.parameters.tolist(), "memory": memory}

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> Self:
        memory = {name: np.array(values) for name, values in saved["memory"].items()}
        parameters = np.array(saved["parameters"])
        return cls(parameters, saved["epoch"], saved["shots"], memory, saved["has_finished"])


@dataclass(frozen=True)
class Epoch:
    """One step of a batch of runs. Values and gradients belong to the position `before`."""

    before: Position
    after: Position
    plan: Plan
    observation: Observation
    value: Real
    gradient: Real
    timings_s: dict[str, float]
    error: Real | None = None
    """The standard error of a measured value."""


class Stepper(Protocol):
    def step(self, position: Position) -> Epoch: ...


@dataclass(frozen=True)
class Trainer:
    backend: StateSource
    model: Model
    objective: Objective
    optimiser: Optimiser
    plan: Plan
    move: Move = operator.add

    def step(self, position: Position) -> Epoch:
        inputs = self.objective.inputs
        seen = self.backend.observe(position.parameters, inputs, self.plan)
        started = time.perf_counter()
        outputs = seen.states[-1]
        sigma = self.objective.derivative(outputs, seen.resolution)
        channels = self.model.channels(position.parameters)
        gradient = backpropagate(channels, inputs, seen.states, sigma)
        change, memory = self.optimiser.step(
            self.objective.direction * gradient, position.epoch, position.memory
        )
        parameters = self.move(position.parameters, change)
        after = Position(parameters, position.epoch + 1, position.shots + seen.shots, memory)
        timings_s = seen.timings_s | {"backpropagate": time.perf_counter() - started}
        value = self.objective.value(outputs)
        error = seen.error(self.objective)
        return Epoch(position, after, self.plan, seen, value, gradient, timings_s, error)
