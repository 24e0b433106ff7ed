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
from labserver.qnn.observation import Observer, Probe, observe_each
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
        shifts = pi / 2 * np.array([1, -1])[:, None, None]
        one_hot = (index == np.arange(angles.shape[1]) for index in self._shifted)
        shifted = (np.vstack(angles + shifts * each) for each in one_hot)
        observations = observe_each(self._untied, chain([angles], shifted), aim.inputs, self.plan)
        seen = next(observations)
        sigma = aim.derivative(seen.states[-1], seen.resolution)
        by_angle, timings_s, shots = np.zeros(angles.shape), Counter(seen.timings_s), seen.shots
        for index, around in zip(self._shifted, observations, strict=True):
            above, below = around.states[-1].reshape(2, *sigma.shape)
            by_angle[:, index] = expectation(sigma, above - below).sum(axis=-1) / 2
            timings_s.update(around.timings_s)
            shots += sum(int(counts.sum()) for counts in around.counts)
        value, gradient = aim.value(seen.states[-1]), self.network.by_parameter(by_angle)
        return Slope(seen, value, seen.error(aim), gradient, shots, dict(timings_s))

    @cached_property
    def _shifted(self) -> Integer:
        """The indices of the angles that depend on a parameter."""
        rotations = chain.from_iterable(layer.rotations for layer in self.network.layers)
        return np.flatnonzero([bool(each.weights) for each in rotations])

    @cached_property
    def _untied(self) -> Observer:
        return self.machine.observer(self.network.untied())
