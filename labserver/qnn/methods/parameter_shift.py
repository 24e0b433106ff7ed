"""Gradients from the output layer alone, with no model (Mitarai et al., arXiv:1803.00745).

An output state is a sinusoid of each rotation's angle. So its derivative is exactly half the
difference between the states a quarter turn either side. Rotations that share a parameter are
shifted one at a time.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from itertools import chain
from math import pi

import numpy as np

from labserver.errors import InputError
from labserver.qnn.methods.method import GradientMethod
from labserver.qnn.network import Network
from labserver.qnn.observation import Observer, Probe
from labserver.qnn.position import Memory, Position
from labserver.qnn.problem import Problem
from labserver.qnn.slopes import Slope
from labserver.quantum.algebra import Integer, expectation

_SHOTS = 250


class ParameterShift(GradientMethod[Memory]):
    name, memory = "parameter shift", Memory
    network: Network

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem.network, Network):
            raise InputError("parameter_shift needs a network of rotations", "method")
        super().__init__(problem)

    def defaults(self) -> Mapping[str, object]:
        shots = _SHOTS if self.machine.takes_shots else None
        return {"optimizer": self.default_adam(), "shots": shots}

    @property
    def reason(self) -> str:
        return f"The output is observed at two shifts of each of {len(self._shifted)} rotations."

    @cached_property
    def plan(self) -> list[Probe]:
        return self.probes(dict([self.fewest_settings().popitem()]), self.spec.shots)

    @property
    def epoch_shots(self) -> int:
        return super().epoch_shots * (2 * len(self._shifted) + 1)

    def slope(self, position: Position[Memory]) -> Slope:
        aim, angles = self.task.aim, self.network.angles(position.parameters)
        seen = self._untied.observe(angles, aim.inputs, self.plan)
        sigma = aim.derivative(seen.states[-1], seen.resolution)
        by_angle, timings_s = np.zeros(angles.shape), Counter(seen.timings_s)
        # A machine that takes shots is quickest with one batch. A computed one would fill memory.
        batches = 1 if self.machine.takes_shots else len(self._shifted)
        for some in np.array_split(self._shifted, batches):
            shifts = pi / 2 * (some[:, None] == np.arange(angles.shape[1]))
            shifted = angles + np.stack([shifts, -shifts])[:, :, None]
            around = self._untied.observe(
                shifted.reshape(-1, angles.shape[1]), aim.inputs, self.plan
            )
            above, below = around.states[-1].reshape(2, -1, *sigma.shape)
            by_angle[:, some] = expectation(sigma, above - below).sum(axis=-1).T / 2
            timings_s.update(around.timings_s)
        value, gradient = aim.value(seen.states[-1]), self.network.by_parameter(by_angle)
        shots = (2 * len(self._shifted) + 1) * seen.shots
        return Slope(seen, value, seen.error(aim), gradient, shots, dict(timings_s))

    @cached_property
    def _shifted(self) -> Integer:
        """The indices of the angles that depend on a parameter."""
        rotations = chain.from_iterable(layer.rotations for layer in self.network.layers)
        return np.flatnonzero([bool(each.weights) for each in rotations])

    @cached_property
    def _untied(self) -> Observer:
        return self.machine.observer(self.network.untied())
