"""One run on a chip. An epoch measures every layer, refits the model, and steps as far as the
refitted model can vouch for."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import pi

import numpy as np

from labserver.qnn.efficient import ShotRule
from labserver.qnn.objectives import Objective
from labserver.qnn.optimisers import Memory
from labserver.qnn.refit.diagnosis import contradiction
from labserver.qnn.refit.fitting import Evidence, Fit, Prior, wrapped
from labserver.qnn.refit.prediction import Prediction
from labserver.qnn.refit.recovery import refitted
from labserver.qnn.refit.search import Landscape
from labserver.qnn.training import Epoch, Observation, Plan, Position, StateSource
from labserver.quantum.algebra import Real
from labserver.quantum.pauli import pauli_expectations
from labserver.quantum.uncertainty import resampled_error

MOST_POINTS = 24
"""Older epochs are forgotten, which bounds the time of a fit and lets the chip wander."""
_FIRST_SHOTS = 500
"""The first epoch's shots if there is a rehearsal. Without one, a run starts with the fewest."""
_GROWTH = 3
_SIGNIFICANT = 2
"""The standard errors by which a gain must differ from zero to count."""
_PATIENCE = 3
"""Epochs in a row that promise too little to measure, after which a run has converged."""
_CHANGE_OF_MIND = 0.06
"""How far a refit must move the model's expectations for a new search to be worth its time."""
_PROBES = 8
_LEARNT_SPREADS = "spreads", "shortfalls", "jitters"
_STRIDE_RAD = 0.5
"""Without a rehearsal, the most that an angle changes before the chip is asked again."""


@dataclass(frozen=True)
class RefitTrainer:
    backend: StateSource
    objective: Objective
    plan: Plan
    """Full tomography of every layer, in Pauli settings."""
    rule: ShotRule
    epochs: int
    scoring_shots: int
    """For each setting of the measurement that will judge the run."""
    prior: Callable[[], Prior]
    calibration_id: int
    """The active calibration. A fit that was made under another is discarded."""
    search_steps: int
    """Zero leaves out the rehearsal and every later search."""
    rng: np.random.Generator

    def step(self, position: Position) -> Epoch:
        shots = self.rule.shots(position, self.epochs, _FIRST_SHOTS if self.search_steps else 0)
        plan = [replace(probe, shots=shots) for probe in self.plan]
        seen = self.backend.observe(position.parameters, self.objective.inputs, plan)
        started, here = time.perf_counter(), wrapped(position.parameters)
        memory = self._recalled(position.memory)
        fit = refitted(self._with_point(memory, here, seen, shots), self.prior())
        error, resolution = self._error(seen, 1), self._error(seen, shots / self.scoring_shots)
        landscape = Landscape(fit, self.objective, resolution)
        timings_s = seen.timings_s | {"refit": time.perf_counter() - started}

        started = time.perf_counter()
        memory |= self._searched(landscape, memory, position.epoch)
        parameters, gain = _next_angles(
            landscape, memory["summits"], np.inf if self.search_steps else _STRIDE_RAD
        )
        gradient = self.objective.direction * landscape.slope(here)[1]
        timings_s["backpropagate"] = time.perf_counter() - started

        # While shots can still grow, what they would clear up counts as a gain too.
        promise = gain + (shots < self.rule.most) * landscape.cost_of_doubt(parameters)
        quiet = memory["quiet"] + 1 if promise < _SIGNIFICANT * resolution else np.zeros(1)
        memory |= fit.evidence._asdict() | {"fitted": fit.parameters, "quiet": quiet}
        memory |= {name: getattr(fit.prior, name) for name in _LEARNT_SPREADS}
        if "contradiction" not in memory and (distance := contradiction(fit)):
            memory["contradiction"] = np.array([position.epoch, distance])
        # A gain that is lost in an epoch's own noise calls for more shots.
        memory["shots"] = np.array([shots * (_GROWTH if gain < _SIGNIFICANT * error else 1)])
        after = Position(parameters[None], position.epoch + 1, position.shots + seen.shots, memory)
        has_finished = quiet.item() >= _PATIENCE or not self.rule.shots(after, self.epochs)
        after = replace(after, has_finished=has_finished)
        value = self.objective.value(seen.states[-1])
        errors = seen.error(self.objective)
        return Epoch(position, after, plan, seen, value, gradient, timings_s, errors)

    def fit(self, memory: Memory) -> Fit | None:
        """Where a run's refitting has got to, under the present calibration."""
        if "fitted" not in (memory := self._recalled(memory)):
            return None
        evidence = Evidence(*(memory[name] for name in Evidence._fields))
        spreads, shortfalls, jitters = (memory[name] for name in _LEARNT_SPREADS)
        prior = replace(self.prior(), spreads=spreads, shortfalls=shortfalls, jitters=jitters)
        return Fit(prior, evidence, memory["fitted"])

    def _recalled(self, memory: Memory) -> Memory:
        if memory.get("calibration") == self.calibration_id:
            return dict(memory)
        lasting = "rehearsed", "summits", "contradiction"
        kept = {name: memory[name] for name in lasting if name in memory}
        return kept | {"calibration": np.array([self.calibration_id]), "quiet": np.zeros(1)}

    def _with_point(self, memory: Memory, angles: Real, seen: Observation, shots: int) -> Fit:
        fit = self.fit(memory) or Fit.unmeasured(self.prior())
        point = (
            angles,
            np.dstack([pauli_expectations(each) for each in seen.states]),
            np.array([shots]),
        )
        evidence = Evidence(*map(np.concatenate, zip(fit.evidence, point, strict=True)))
        return replace(fit, evidence=evidence.last(MOST_POINTS))

    def _error(self, seen: Observation, share: float) -> float:
        """The objective's standard error, if its variances were this share of what they are."""
        assert seen.covariance is not None
        outputs, covariance = seen.states[-1][0], share * seen.covariance[0]
        return max(resampled_error(self.objective.value, outputs, covariance), 1e-12)

    def _searched(self, landscape: Landscape, memory: Memory, epoch: int) -> Memory:
        """The rehearsal, or a new search if the model is no longer the one last searched."""
        fit, here = landscape.fit, landscape.fit.evidence.angles[-1]
        if not self.search_steps:
            return {"summits": here[None]}
        if epoch == 0:
            calibrated = replace(landscape, fit=Fit.unmeasured(fit.prior))
            summits = calibrated.summits(here, self.search_steps, self.rng)
            return {"summits": summits, "rehearsed": summits[:1]}
        if _disagreement(fit, memory.get("searched", fit.prior.parameters)) < _CHANGE_OF_MIND:
            return {}
        summits = landscape.summits(here, self.search_steps, self.rng)
        return {"summits": summits, "searched": fit.parameters}


def _next_angles(landscape: Landscape, summits: Real, stride_rad: float) -> tuple[Real, float]:
    """The next angles, and their predicted gain over the best angles that have been measured."""
    measured = landscape.fit.evidence.angles
    measured = measured[np.argsort(-landscape.slope(measured)[0])[:3]]
    known = np.vstack([measured, summits])
    assured = landscape.assured(known)
    best = known[np.argmax(assured)]
    onward = landscape.ascent(best, stride_rad)
    chosen = np.vstack([best, onward])[np.argmax([assured.max(), *landscape.assured(onward)])]
    (new, old), _ = landscape.slope(np.array([chosen, known[np.argmax(assured[: len(measured)])]]))
    return chosen, float(new - old)


def _disagreement(fit: Fit, parameters: Real) -> float:
    """The rms difference between the outputs at the fit's parameters and at these."""
    model = fit.prior.model
    angles = np.random.default_rng(0).uniform(-pi, pi, (_PROBES, model.network.size))
    ours, theirs = (
        Prediction(model, each[None], angles).expectations[-1]
        for each in (fit.parameters, parameters)
    )
    return float(np.sqrt(np.mean((ours - theirs) ** 2)))
