"""The methods that the default one is compared with, and a model of the chip to tune them on.

A method takes a batch of starts, (runs, P). After each step it yields their angles, and the shots
that each run has spent.
"""

from dataclasses import dataclass, replace
from itertools import count, islice, product

import numpy as np

from labserver.jobs.kinds.train import method as defaults
from labserver.qnn.optimisers import Adam, GradientStep
from labserver.qnn.parameter_shift import ShiftTrainer
from labserver.qnn.refit.fitting import Prior, shot_variances, wrapped
from labserver.qnn.refit.prediction import Prediction
from labserver.qnn.training import Observation, Position, Trainer
from labserver.quantum.algebra import hermitian_function
from labserver.quantum.pauli import pauli_state

TUNING_STARTS = 8


def plan(spec, problem, method, shots=None):
    """The job with this method's defaults, and what it would measure."""
    spec = defaults.with_defaults(
        spec.model_copy(update={"method": method, "shots": shots}), problem
    )
    return spec, defaults.plan(spec, problem)


def spsa(backend, spec, problem, angles, rng, shots, a, c):
    """Spall's method, with his exponents. It measures the settings that parameter shift does."""
    objective, (_, probes), spent = (
        problem.objective,
        plan(spec, problem, "parameter_shift", shots),
        0,
    )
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


def shift(backend, spec, problem, angles, rng, shots, learning_rate):
    spec, probes = plan(spec, problem, "parameter_shift", shots)
    optimiser = Adam(learning_rate, spec.optimizer.half_life_epochs)
    return _steps(ShiftTrainer(backend, problem.objective, optimiser, probes, 16), angles)


def paper(backend, spec, problem, angles, rng):
    spec, probes = plan(spec, problem, "paper")
    optimiser = GradientStep(spec.optimizer.learning_rate)
    return _steps(Trainer(backend, problem.network, problem.objective, optimiser, probes), angles)


def _steps(trainer, angles):
    position = Position(angles)
    while True:
        position = trainer.step(position).after
        yield position.parameters, position.shots


@dataclass(frozen=True)
class SampledModel:
    """The calibrated model's states, with Gaussian shot noise."""

    prior: Prior
    rng: np.random.Generator

    def exact(self, parameters):
        model = self.prior.model
        return Prediction(model, self.prior.parameters[None], wrapped(parameters)).expectations

    def observe(self, parameters, inputs, plan):
        exact, model = self.exact(parameters), self.prior.model
        by_layer = np.split(shot_variances(model, np.ones(1))[0], np.cumsum(model.expectations))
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


def tuned(method, grid, prior, spec, problem, goal, most_steps):
    """The gains with which the median of some runs reaches `goal` on the fewest shots. The starts
    are not those of the comparison."""
    objective, best = problem.objective, (np.inf, 0, None)
    for values in product(*grid.values()):
        gains, rng = dict(zip(grid, values, strict=True)), np.random.default_rng(100)
        model = SampledModel(prior, rng)
        starts = rng.uniform(0, 4 * np.pi, (TUNING_STARTS, problem.network.size))
        path = islice(method(model, spec, problem, starts, rng, **gains), most_steps)
        for steps, (angles, spent) in enumerate(path, start=1):
            if spent >= best[0]:
                break
            reached = np.median(objective.value(pauli_state(model.exact(angles)[-1])))
            if objective.direction * (reached - goal) >= 0:
                best = spent, steps, gains
    return best
