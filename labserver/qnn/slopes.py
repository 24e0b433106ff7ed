"""An objective's value and gradient at some parameters, and plain descent on a simulation."""

import time
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from labserver.qnn.backpropagation import Model, backpropagate
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation, Observer, Plan, Simulation
from labserver.qnn.optimizers import Rule, State
from labserver.quantum.algebra import Real


class Slope(NamedTuple):
    seen: Observation
    value: Real
    error: Real | None
    gradient: Real
    shots: int
    """What each run spent on it."""
    timings_s: dict[str, float]


def backpropagated(
    observer: Observer, model: Model, objective: Objective, parameters: Real, plan: Plan
) -> Slope:
    """Observe every layer, and backpropagate through the model with the observed states."""
    seen = observer.observe(parameters, objective.inputs, plan)
    started, outputs = time.perf_counter(), seen.states[-1]
    sigma = objective.derivative(outputs, seen.resolution)
    gradient = backpropagate(model.channels(parameters), objective.inputs, seen.states, sigma)
    timings_s = seen.timings_s | {"backpropagate": time.perf_counter() - started}
    value, error = objective.value(outputs), seen.error(objective)
    return Slope(seen, value, error, gradient, seen.shots, timings_s)


def descent(
    model: Simulation,
    objective: Objective,
    parameters: Real,
    plan: Plan,
    rule: Rule,
    unit: float = 1,
) -> Iterator[tuple[Real, Real]]:
    """Each step's values, and the parameters after it. Gradients are measured in `unit`s."""
    state: State = {}
    for step in count():
        slope = backpropagated(model, model, objective, parameters, plan)
        change, state = rule.step(-objective.direction * slope.gradient / unit, step, state)
        parameters = parameters + change
        yield slope.value, parameters
