"""One run on a chip. An epoch measures every layer, refits the model, and takes the best step that
the refitted model is confident of."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from math import pi
from typing import Any

import numpy as np

from labserver.errors import InputError
from labserver.qnn.chip_model import Prior, wrapped
from labserver.qnn.methods.method import Method
from labserver.qnn.methods.refit.diagnosis import contradiction, drifts
from labserver.qnn.methods.refit.fitting import Evidence, Fit
from labserver.qnn.methods.refit.memory import RefitMemory, SavedFit
from labserver.qnn.methods.refit.recovery import refitted
from labserver.qnn.methods.refit.search import Landscape
from labserver.qnn.methods.shot_rule import ShotRule
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation, Probe
from labserver.qnn.position import Epoch, Position
from labserver.qnn.problem import SCORING_SHOTS, Problem
from labserver.qnn.rehearsal import REHEARSAL_STEPS
from labserver.qnn.slopes import Slope
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.measurement import pauli_settings
from labserver.quantum.pauli import pauli_expectations, pauli_state
from labserver.quantum.uncertainty import resampled_error
from labserver.specs.train import RefitOptimizer
from labserver.specs.train_result import Contradiction

_MOST_POINTS = 24
"""Older epochs are forgotten, which bounds the time of a fit and lets the chip wander."""
_FEWEST_SHOTS = 100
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
_STRIDE_RAD = 0.5
"""Without a rehearsal, the most that an angle changes before the chip is asked again."""


class Refit(Method[RefitMemory]):
    name, memory = "refitted model", RefitMemory

    def __init__(self, problem: Problem) -> None:
        if not problem.can_refit:
            is_plain = not (problem.spec.batch_size or problem.task.to_measure)
            reason = "this network, with these inputs, is too large to refit"
            raise InputError(
                reason if is_plain else "refit takes no batches or circuits", "optimizer"
            )
        super().__init__(problem)
        self._search_steps = self.spec.rehearsal_steps or 0

    def defaults(self) -> Mapping[str, object]:
        return {"optimizer": RefitOptimizer(kind="refit"), "rehearsal_steps": REHEARSAL_STEPS}

    @property
    def reason(self) -> str:
        return (
            "The network is small enough to simulate whole, so each step is chosen on a model of "
            "the chip that is refitted to every measured layer."
        )

    @cached_property
    def plan(self) -> list[Probe]:
        settings = enumerate(map(pauli_settings, self.network.widths[1:]), start=1)
        return self.probes(dict(settings), self.spec.shots or _FEWEST_SHOTS)

    @property
    def most_shots(self) -> int:
        return self._rule.most_in_all

    @property
    def working_bytes(self) -> int:
        """A covector for each expectation of each remembered state, and a Jacobian as wide."""
        widths = self.network.widths
        columns = _MOST_POINTS * len(self.task.inputs) * sum(4**width for width in widths[1:])
        register = max(4 ** (old + new) for old, new in pairwise(widths))
        return int(16 * columns * (5 * register + 50 * self.network.numbers))

    def step(
        self, position: Position[RefitMemory], aim: Objective, key: tuple[int, ...]
    ) -> Epoch[RefitMemory]:
        shots = self._shots(position)
        plan = [replace(probe, shots=shots) for probe in self.plan]
        seen = self.observer.observe(position.parameters, aim.inputs, plan)
        started = time.perf_counter()
        here = wrapped(position.parameters, self._prior.model.limits_rad)
        memory = position.memory.under(self.machine.calibration_id)
        fit = refitted(self._with_point(memory, here, seen, shots), self._prior)
        error, resolution = self._error(seen, 1), self._error(seen, shots / SCORING_SHOTS)
        landscape = Landscape(fit, aim, resolution)
        timings_s = seen.timings_s | {"refit": time.perf_counter() - started}

        started = time.perf_counter()
        memory = self._searched(landscape, memory, position.epoch, np.random.default_rng(key))
        assert memory.optima is not None
        stride_rad = np.inf if self._search_steps else _STRIDE_RAD
        parameters, gain = landscape.next_angles(memory.optima, stride_rad)
        gradient = aim.direction * landscape.slope(here)[1]
        timings_s["backpropagate"] = time.perf_counter() - started

        if not memory.contradiction and (distance := contradiction(fit)):
            found = Contradiction(epoch=position.epoch, distance=distance)
            memory = replace(memory, contradiction=found)
        # While shots can still grow, what they would clear up counts as a gain too.
        promise = gain + (shots < self._rule.most) * landscape.expected_shortfall(parameters)
        memory = replace(
            memory,
            fit=SavedFit.of(fit),
            quiet_epochs=memory.quiet_epochs + 1 if promise < _SIGNIFICANT * resolution else 0,
            # A gain that is lost in an epoch's own noise calls for more shots.
            wanted_shots=shots * (_GROWTH if gain < _SIGNIFICANT * error else 1),
        )
        after = position.next(parameters[None], memory, seen.shots)
        has_finished = memory.quiet_epochs >= _PATIENCE or not self._shots(after)
        value = aim.value(seen.states[-1])
        slope = Slope(seen, value, seen.error(aim), gradient, seen.shots, timings_s)
        return Epoch(position, replace(after, has_finished=has_finished), plan, slope)

    def expected(self, parameters: Real) -> Complex:
        model = self._prior.model
        angles = wrapped(parameters, model.limits_rad)
        return pauli_state(model.predict(self._prior.parameters[None], angles).expectations[-1])

    def findings(self, memory: RefitMemory) -> dict[str, Any]:
        if not memory.contradiction:
            return {}
        saved = memory.under(self.machine.calibration_id).fit
        moved = drifts(saved.restored(self._prior)) if saved else {}
        drift = {qubit: each.model_dump() for qubit, each in moved.items()}
        return {"contradiction": memory.contradiction.model_dump(), "drift": drift or None}

    def _shots(self, position: Position[RefitMemory]) -> int:
        first = _FIRST_SHOTS if self._search_steps else 0
        return self._rule.shots(position.memory.wanted_shots or first, position)

    def _with_point(self, memory: RefitMemory, angles: Real, seen: Observation, shots: int) -> Fit:
        fit = memory.fit.restored(self._prior) if memory.fit else Fit.unmeasured(self._prior)
        point = angles, np.dstack(list(map(pauli_expectations, seen.states))), np.array([shots])
        evidence = Evidence(*map(np.concatenate, zip(fit.evidence, point, strict=True)))
        return replace(fit, evidence=evidence.last(_MOST_POINTS))

    def _error(self, seen: Observation, share: float) -> float:
        """The aim's standard error, if its variances were this share of what they are."""
        assert seen.covariance is not None
        outputs, covariance = seen.states[-1][0], share * seen.covariance[0]
        return max(resampled_error(self.task.aim.value, outputs, covariance), 1e-12)

    def _searched(
        self, landscape: Landscape, memory: RefitMemory, epoch: int, rng: np.random.Generator
    ) -> RefitMemory:
        """After the rehearsal, or a new search if the model is no longer the one last searched."""
        fit, here = landscape.fit, landscape.fit.evidence.angles[-1]
        if not self._search_steps:
            return replace(memory, optima=here[None])
        if epoch == 0:
            calibrated = replace(landscape, fit=Fit.unmeasured(fit.prior))
            optima = calibrated.optima(here, self._search_steps, rng)
            return replace(memory, optima=optima, rehearsed=optima[:1])
        searched = fit.prior.parameters if memory.searched is None else memory.searched
        if _disagreement(fit, searched) < _CHANGE_OF_MIND:
            return memory
        optima = landscape.optima(here, self._search_steps, rng)
        return replace(memory, optima=optima, searched=fit.parameters)

    @cached_property
    def _rule(self) -> ShotRule:
        return ShotRule.of(self, SCORING_SHOTS)

    @cached_property
    def _prior(self) -> Prior:
        return self.machine.prior(self.network, np.asarray(self.task.inputs))


def _disagreement(fit: Fit, parameters: Real) -> float:
    """The rms difference between the outputs at the fit's parameters and at these."""
    model = fit.prior.model
    angles = np.random.default_rng(0).uniform(-pi, pi, (_PROBES, model.network.size))
    ours, theirs = (
        model.predict(each[None], angles).expectations[-1] for each in (fit.parameters, parameters)
    )
    return float(np.sqrt(np.mean((ours - theirs) ** 2)))
