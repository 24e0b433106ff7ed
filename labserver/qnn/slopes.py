"""An objective's value and gradient at some parameters, and plain descent on a simulation."""

import time
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from labserver.qnn.backpropagation import Model, backpropagate
from labserver.qnn.building import AnyNetwork
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation, Observer, Plan, Probe, Simulation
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


def every_layer(network: AnyNetwork) -> list[Probe]:
    """The plan of a computed backward pass."""
    return [Probe(layer, windows=own) for layer, own in enumerate(network.windows)][1:]


def polished(
    model: Simulation, objective: Objective, start: Real, plan: Plan, steps: int
) -> tuple[float, Real]:
    """The value and the parameters, (P,), that L-BFGS reaches in about this many passes."""
    first = backpropagated(model, model, objective, start[None], plan)
    unit = objective.direction * (np.abs(first.gradient).max() or 1.0)

    def loss(parameters: Real) -> tuple[float, Real]:
        slope = backpropagated(model, model, objective, parameters[None], plan)
        return (first.value - slope.value).item() / unit, -slope.gradient[0] / unit

    found = minimize(loss, start, method="L-BFGS-B", jac=True, options={"maxfun": steps})
    return first.value.item() - unit * found.fun, found.x


def descent(
    model: Simulation,
    network: AnyNetwork,
    objective: Objective,
    parameters: Real,
    rule: Rule,
    unit: float = 1,
) -> Iterator[tuple[Real, Real]]:
    """Each step's values, and the parameters after it. Gradients are measured in `unit`s."""
    state: State = {}
    plan = every_layer(network)
    for step in count():
        slope = backpropagated(model, model, objective, parameters, plan)
        change, state = rule.step(-objective.direction * slope.gradient / unit, step, state)
        parameters = network.moved(parameters, change)
        yield slope.value, parameters
