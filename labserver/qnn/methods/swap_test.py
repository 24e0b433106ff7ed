"""Training as a quantum computer would do it (Beer et al., Supplementary Notes 4 and 5).

No state is known and nothing is backpropagated: the value comes from SWAP tests, and its gradient
from differences of such values. It trains one run at a time.
"""

import time
from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import pi, sqrt

import numpy as np

from labserver.errors import InputError
from labserver.qnn.backpropagation import BATCH_NUMBERS, isometry_size
from labserver.qnn.methods.method import GradientMethod, Method
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation, Probe
from labserver.qnn.position import Memory, Position
from labserver.qnn.problem import Problem
from labserver.qnn.slopes import Slope
from labserver.qnn.tasks.objectives import MeanOverlap
from labserver.qnn.tasks.pairs import Pairs
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Real
from labserver.specs.train import GradientOptimizer, TrainJob

_SHOTS = 500
_RATE = 0.1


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
        return networks * self.task.circuits * self._shots

    @property
    def details(self) -> dict[str, int]:
        return copies(self) | {"swap_tests": self.spec.runs * self.most_shots}

    @property
    def circuit_shots(self) -> int:
        return self._shots

    def resolved(self) -> TrainJob:
        self.machine.check_swap_tests(self.network, self._pairs)
        return super().resolved()

    def slope(self, position: Position[Memory], aim: Objective, key: tuple[int, ...]) -> Slope:
        assert isinstance(aim, MeanOverlap)
        started, step = time.perf_counter(), self.spec.difference_step
        tested = [
            self.machine.swap_tests(self.network, some, aim, self._shots)
            for some in self._shifted(position.parameters, [step] if step else [pi / 4, -pi / 4])
        ]
        values, errors = map(np.concatenate, zip(*tested, strict=True))
        value, around = values[:1], values[1:].reshape(-1, self.network.size)
        slopes = (around[0] - value) / step if step else around[0] - around[1]
        gradient, timings_s = slopes[None] / sqrt(2), {"swap_tests": time.perf_counter() - started}
        return Slope(Observation([]), value, errors[:1], gradient, self.epoch_shots, timings_s)

    def _shifted(self, parameters: Real, steps: list[float]) -> Iterator[Real]:
        """The network, and then it with exp(i step P) after one perceptron, for each step,
        perceptron and P. A machine that takes shots gets them all at once."""
        size = self.network.size
        lengths = np.concatenate([[0], sqrt(2) * np.repeat(steps, size)])
        each = parameters.size + isometry_size(self.network.widths) * self.task.circuits
        batch = len(lengths) if self.machine.takes_shots else max(1, BATCH_NUMBERS // each)
        for first in range(0, len(lengths), batch):
            rows = np.arange(first, min(first + batch, len(lengths)))[:, None]
            changes = lengths[rows] * ((rows - 1) % size == np.arange(size))
            yield self.network.moved(parameters, changes)

    @property
    def _pairs(self) -> MeanOverlap:
        assert isinstance(self.task.objective, MeanOverlap)
        return self.task.objective
