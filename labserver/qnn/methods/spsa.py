"""Spall's simultaneous perturbation: every parameter is nudged at once, by a random sign."""

from collections.abc import Mapping

import numpy as np

from labserver.qnn.methods.parameter_shift import OutputMethod
from labserver.qnn.objective import Objective
from labserver.qnn.observation import observe_each
from labserver.qnn.position import Memory, Position
from labserver.qnn.slopes import Slope
from labserver.specs.train import AdamOptimizer

_NUDGE_RAD = 0.2
_NARROWING = 0.101
"""Spall's exponent (IEEE Transactions on Aerospace and Electronic Systems 34, 817)."""
_ADAM = AdamOptimizer(kind="adam", learning_rate=0.1, half_life_epochs=100)


class Spsa(OutputMethod):
    name = "SPSA"

    def defaults(self) -> Mapping[str, object]:
        return {**super().defaults(), "optimizer": _ADAM, "difference_step": _NUDGE_RAD}

    @property
    def reason(self) -> str:
        return "The output is observed either side of the angles, along one random direction."

    @property
    def epoch_shots(self) -> int:
        around = self.around
        return super().epoch_shots + 2 * self.task.circuits * len(around.settings) * around.shots

    def slope(self, position: Position[Memory], aim: Objective, key: tuple[int, ...]) -> Slope:
        here = position.parameters
        size = (self.spec.difference_step or _NUDGE_RAD) / (position.epoch + 1) ** _NARROWING
        nudge = size * np.random.default_rng(key).choice([-1, 1], here.shape)
        requests = (here, self.plan), (np.vstack([here + nudge, here - nudge]), [self.around])
        seen, around = observe_each(self.observer, requests, aim.inputs)
        above, below = aim.value(around.states[-1]).reshape(2, -1, 1)
        gradient, shots = (above - below) / (2 * nudge), seen.shots + 2 * around.shots
        timings_s = {name: s + around.timings_s.get(name, 0) for name, s in seen.timings_s.items()}
        return Slope(seen, aim.value(seen.states[-1]), seen.error(aim), gradient, shots, timings_s)
