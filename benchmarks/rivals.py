"""The methods that the default one is compared with, and a model of the chip to tune them on.

A method takes a batch of starts, (runs, P). After each step it yields their angles, and the shots
that each run has spent.
"""

from dataclasses import dataclass, replace
from itertools import count, islice, product

import numpy as np

from labserver.qnn.chip_model import Prior
from labserver.qnn.methods import method_for
from labserver.qnn.methods.method import EXPLORING
from labserver.qnn.methods.refit.fitting import shot_variances
from labserver.qnn.observation import Observation
from labserver.qnn.position import Memory, Position
from labserver.quantum.algebra import hermitian_function
from labserver.quantum.pauli import pauli_state
from tests.support.networks import StandIn

TUNING_STARTS = 8


def _method(backend, problem, name, **fields):
    """Our method of this name, on the states that `backend` observes."""
    return method_for(replace(problem, machine=StandIn(backend)).with_fields(method=name, **fields))


def spsa(backend, problem, angles, rng, shots, a, c):
    """Spall's method, with his exponents. It measures the settings that parameter shift does."""
    objective, spent = problem.task.objective, 0
    probes = _method(backend, problem, "parameter_shift", shots=shots).plan
    for step in count():
        nudge = c / (step + 1) ** 0.101 * rng.choice([-1, 1], angles.shape)
        seen = backend.observe(
            np.vstack([angles + nudge, angles - nudge]), objective.inputs, probes
        )
        above, below = objective.value(seen.states[0]).reshape(2, -1, 1)
        gain = a * (21 / (step + 21)) ** 0.602
        angles = angles + objective.direction * gain * (above - below) / (2 * nudge)
        spent += 2 * seen.shots
        yield angles, spent


def shift(backend, problem, angles, rng, shots, learning_rate):
    adam = EXPLORING.model_copy(update={"learning_rate": learning_rate})
    return _steps(_method(backend, problem, "parameter_shift", shots=shots, optimizer=adam), angles)


def paper(backend, problem, angles, rng):
    return _steps(_method(backend, problem, "paper"), angles)


def _steps(method, angles):
    position = Position(angles, Memory())
    while True:
        position = method.step(position, method.task.aim, ()).after
        yield position.parameters, position.shots


@dataclass(frozen=True)
class SampledModel:
    """The calibrated model's states, with Gaussian shot noise."""

    prior: Prior
    rng: np.random.Generator

    def exact(self, parameters):
        return self.prior.model.predict(self.prior.parameters[None], parameters).expectations

    def observe(self, parameters, inputs, plan):
        exact, model = self.exact(parameters), self.prior.model
        by_layer = np.split(
            shot_variances(model, np.ones(1))[0], np.cumsum(self.prior.expectations)
        )
        seen = Observation([], [])
        for probe in plan:
            means = exact[probe.layer - 1]
            variances = by_layer[probe.layer - 1] * np.abs(1 - means**2) / probe.shots
            rho = pauli_state(self.rng.normal(means, np.sqrt(variances)))
            if len(probe.settings) >= 3 ** model.network.widths[probe.layer]:
                rho = hermitian_function(rho, lambda values: np.maximum(values, 0))
                rho /= np.trace(rho, axis1=-2, axis2=-1).real[..., None, None]
            counts = np.full((*rho.shape[:2], len(probe.settings), 1), probe.shots)
            seen = replace(seen, states=[*seen.states, rho], counts=[*seen.counts, counts])
        return seen


def tuned(method, grid, prior, problem, goal, most_steps):
    """The gains with which the median of some runs reaches `goal` on the fewest shots. The starts
    are not those of the comparison."""
    objective, best = problem.task.objective, (np.inf, 0, None)
    for values in product(*grid.values()):
        gains, rng = dict(zip(grid, values, strict=True)), np.random.default_rng(100)
        model = SampledModel(prior, rng)
        starts = rng.uniform(0, 4 * np.pi, (TUNING_STARTS, problem.network.size))
        path = islice(method(model, problem, starts, rng, **gains), most_steps)
        for steps, (angles, spent) in enumerate(path, start=1):
            if spent >= best[0]:
                break
            reached = np.median(objective.value(pauli_state(model.exact(angles)[-1])))
            if objective.direction * (reached - goal) >= 0:
                best = spent, steps, gains
    return best
