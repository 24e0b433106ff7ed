"""Training as a quantum computer would do it (Beer et al., Supplementary Notes 4 and 5).

No state is known and nothing is backpropagated: the value comes from SWAP tests, and its gradient
from differences of such values. It trains one run at a time.
"""

import time
from collections.abc import Mapping
from itertools import pairwise
from math import pi, sqrt

import numpy as np

from labserver.errors import InputError
from labserver.qnn.backpropagation import BATCH_NUMBERS, isometry_size, propagate
from labserver.qnn.methods.method import GradientMethod, Method
from labserver.qnn.observation import Observation, Probe
from labserver.qnn.position import Memory, Position
from labserver.qnn.problem import Problem
from labserver.qnn.slopes import Slope
from labserver.qnn.tasks.pairs import Pairs
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Real
from labserver.specs.train import GradientOptimizer

_SHOTS = 500
_RATE = 0.1


def swap_tests(overlaps: Real, shots: int, rng: np.random.Generator) -> Real:
    """Estimates of F = tr(rho tau), from a control qubit that reads 0 with p = (1 + F) / 2."""
    zeros = rng.binomial(shots, np.clip((1 + overlaps) / 2, 0, 1))
    return np.asarray(2 * zeros / shots - 1)


def copies(method: Method[Memory]) -> dict[str, int]:
    """The copies of states that unitary perceptrons need (Beer et al., equations 13 and 14)."""
    network, spec = method.network, method.spec
    if not isinstance(network, UnitaryNetwork):
        return {}
    repeats = (spec.shots or _SHOTS) * len(method.task.inputs) * spec.runs * method.epochs
    settings = sum(2 * new * (4 ** (old + new) - 1) for old, new in pairwise(network.widths))
    return {"copies": repeats * network.size, "copies_by_tomography": repeats * settings}


class SwapTest(GradientMethod[Memory]):
    """With a `difference_step`, it takes the paper's forward difference, between U and
    exp(i step P) U. Otherwise its steps are +pi/4 and -pi/4, which give the derivative exactly."""

    name, memory = "SWAP tests", Memory
    network: UnitaryNetwork
    task: Pairs

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem.network, UnitaryNetwork):
            raise InputError("needs a network with perceptron: unitary", "method")
        if not problem.task.is_overlap:
            raise InputError("swap_test needs a task of state_pairs or random_pairs", "method")
        super().__init__(problem)
        self._shots = self.spec.shots or _SHOTS

    def defaults(self) -> Mapping[str, object]:
        optimizer = GradientOptimizer(kind="gradient", learning_rate=_RATE)
        return {"optimizer": optimizer, "shots": _SHOTS, "difference_step": None}

    @property
    def reason(self) -> str:
        return "As in Beer et al., the value and its differences come from sampled overlaps."

    @property
    def plan(self) -> list[Probe]:
        return []

    @property
    def epoch_shots(self) -> int:
        networks = 1 + self.network.size * (1 if self.spec.difference_step else 2)
        return networks * len(self.task.inputs) * self._shots

    @property
    def details(self) -> dict[str, int]:
        return copies(self) | {"swap_tests": self.spec.runs * self.most_shots}

    def slope(self, position: Position[Memory]) -> Slope:
        started, parameters = time.perf_counter(), position.parameters
        overlaps = self._overlaps(parameters)
        value = overlaps.mean(axis=-1)
        error = np.sqrt((1 - overlaps**2).sum(axis=-1) / self._shots) / overlaps.shape[-1]
        if step := self.spec.difference_step:
            slopes = (self._shifted(parameters, step) - value) / step
        else:
            slopes = self._shifted(parameters, pi / 4) - self._shifted(parameters, -pi / 4)
        gradient, timings_s = slopes[None] / sqrt(2), {"swap_tests": time.perf_counter() - started}
        return Slope(Observation([]), value, error, gradient, self.epoch_shots, timings_s)

    def _shifted(self, parameters: Real, step: float) -> Real:
        """The value with exp(i step P) after one perceptron, for each perceptron and P."""
        size = self.network.size
        widest = isometry_size(self.network.widths)
        batch = max(1, BATCH_NUMBERS // (parameters.size + widest * len(self.task.inputs)))
        changes = (
            sqrt(2) * step * np.eye(min(batch, size - first), size, first)
            for first in range(0, size, batch)
        )
        return np.concatenate(
            [self._overlaps(self.network.moved(parameters, k)).mean(axis=-1) for k in changes]
        )

    def _overlaps(self, parameters: Real) -> Real:
        channels = self.machine.model(self.network).channels(parameters)
        overlaps = self.task.objective.scores(propagate(channels, self.task.inputs)[-1])
        return swap_tests(overlaps, self._shots, self.machine.rng)
