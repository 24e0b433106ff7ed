"""An optimizer's steps on as few shots as will do: one run, on a machine that takes shots."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from labserver.qnn.methods.method import GradientMethod
from labserver.qnn.methods.modelled import Modelled
from labserver.qnn.methods.shot_rule import ShotRule
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Probe
from labserver.qnn.position import Array, Epoch, Memory, Position
from labserver.qnn.rehearsal import REHEARSAL_STEPS, scattered
from labserver.qnn.slopes import Slope, backpropagated
from labserver.specs.train import AdamOptimizer

_FEWEST_SHOTS, _MOST_SHOTS = 250, 4000
_POLISHING = AdamOptimizer(kind="adam", learning_rate=0.03, half_life_epochs=10)
_SIGNAL_TO_NOISE = 2
_PATIENCE = 6
"""Epochs with no significant gain, after which a run has converged."""


@dataclass(frozen=True)
class AdaptiveMemory(Memory):
    wanted_shots: float = 0
    best_score: float | None = None
    """The best value so far, signed so that more is better."""
    best_parameters: Array | None = None
    last_gain: int = 0
    """The last epoch that was significantly better than all before it."""

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, list[Any]]) -> dict[str, Any]:
        names = {"shots": "wanted_shots", "best": "best_score", "gained": "last_gain"}
        numbers = {new: arrays[old][0] for old, new in names.items() if old in arrays}
        best = {"best_parameters": arrays.get("best_parameters")}
        return super().from_arrays(arrays) | numbers | best


class AdaptiveShots(GradientMethod[AdaptiveMemory], Modelled[AdaptiveMemory]):
    name, memory = "backpropagation with adaptive shots", AdaptiveMemory

    def defaults(self) -> Mapping[str, object]:
        # Someone who names an optimizer expects it to make every update.
        steps = 0 if self.spec.optimizer else REHEARSAL_STEPS
        optimizer = self.default_adam() if self.spec.rehearsal_steps == 0 else _POLISHING
        return {"optimizer": optimizer, "rehearsal_steps": steps}

    @property
    def reason(self) -> str:
        why = "Its perceptrons are unitaries" if self.spec.unitary else "The job names an optimizer"
        through = f"The backward pass is through {self.model_name}."
        return f"{why}, so no model is fitted to the data. {through}"

    @cached_property
    def plan(self) -> list[Probe]:
        return self.probes(self.fewest_settings(), self.spec.shots or _FEWEST_SHOTS)

    @property
    def most_shots(self) -> int:
        return self._rule.most_in_all

    def slope(
        self, position: Position[AdaptiveMemory], aim: Objective, key: tuple[int, ...]
    ) -> Slope:
        plan = [replace(probe, shots=self._shots(position)) for probe in self.plan]
        return backpropagated(self.observer, self.model, aim, position.parameters, plan)

    def step(
        self, position: Position[AdaptiveMemory], aim: Objective, key: tuple[int, ...]
    ) -> Epoch[AdaptiveMemory]:
        slope, steps = self.slope(position, aim, key), self.spec.rehearsal_steps
        if steps and position.epoch == 0:
            start, rng = position.parameters, np.random.default_rng(key)
            rehearsed = scattered(self.model, self.network, self.task.aim, start, steps, rng)
            after = position.next(rehearsed, AdaptiveMemory(rehearsed=rehearsed), slope.shots)
        else:
            # The optimizer counts its steps from the end of the rehearsal.
            after = self.stepped(position, slope, position.epoch - bool(steps)).after
        return Epoch(position, self._reviewed(position, after, slope), self.plan, slope)

    def _reviewed(
        self, before: Position[AdaptiveMemory], after: Position[AdaptiveMemory], slope: Slope
    ) -> Position[AdaptiveMemory]:
        """Note the best epoch so far, choose the next one's shots, and stop if it is time."""
        assert slope.error is not None
        score, error = self.task.direction * slope.value.item(), slope.error.item()
        memory, best = after.memory, after.memory.best_score
        # One batch's value says little of another's, so with batches the latest counts as the best.
        best = None if self.spec.batch_size else best
        if best is None or score > best + error:
            memory = replace(memory, last_gain=before.epoch)
        if best is None or score > best:
            best = score
            memory = replace(memory, best_score=score, best_parameters=before.parameters)
        # A component of the gradient is about as noisy as the value is.
        growth = (_SIGNAL_TO_NOISE * error) ** 2 / (float(np.mean(slope.gradient**2)) + 1e-12)
        after = replace(after, memory=replace(memory, wanted_shots=self._shots(before) * growth))

        has_converged = before.epoch - memory.last_gain >= _PATIENCE
        if after.epoch < self.epochs and not has_converged and self._shots(after):
            return after
        if score < best - 2 * error and memory.best_parameters is not None:
            after = replace(after, parameters=memory.best_parameters)
        return replace(after, has_finished=True)

    def _shots(self, position: Position[AdaptiveMemory]) -> int:
        return self._rule.shots(position.memory.wanted_shots, position)

    @cached_property
    def _rule(self) -> ShotRule:
        return ShotRule.of(self, _MOST_SHOTS)
