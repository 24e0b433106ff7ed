"""Lowering the free energy E - T S of the last layer, whose minimum is the Gibbs state."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.special import entr, logsumexp, softmax

from labserver.errors import blaming
from labserver.qnn.building import AnyNetwork
from labserver.qnn.inputs import Inputs
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation
from labserver.qnn.tasks.baselines import least_by_descent
from labserver.qnn.tasks.task import Bar, Task
from labserver.quantum.algebra import Complex, Real, expectation, hermitian_function
from labserver.quantum.states import ground_state
from labserver.specs.tasks import ThermalStateTask
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines

_LEAST_WEIGHT = 1e-12


def entropy(states: Complex) -> Real:
    """In nats. A measured state may have slightly negative weights, which count as zero."""
    return np.asarray(entr(np.maximum(np.linalg.eigvalsh(states), 0)).sum(axis=-1))


@dataclass(frozen=True)
class FreeEnergy:
    inputs: Inputs
    hamiltonian: Complex
    temperature: float
    direction: ClassVar[int] = -1

    def value(self, outputs: Complex) -> Real:
        free = expectation(self.hamiltonian, outputs) - self.temperature * entropy(outputs)
        return np.asarray(free.mean(axis=-1))

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        floor = max(resolution, _LEAST_WEIGHT)
        logarithm = hermitian_function(outputs, lambda weights: np.log(np.maximum(weights, floor)))
        return (self.hamiltonian + self.temperature * logarithm) / len(self.inputs)


class ThermalState(Task):
    quantity, direction = "Free energy", -1

    def __init__(self, spec: TrainJob, network: AnyNetwork) -> None:
        super().__init__(spec, network)
        assert isinstance(spec.task, ThermalStateTask)
        first, *_, last = network.widths
        self.inputs, self.input_names = ground_state(first)[None], [",".join("0" * first)]
        with blaming("task.hamiltonian"):
            self._hamiltonian, self._temperature = spec.task.matrix(last), spec.task.temperature

    @cached_property
    def objective(self) -> FreeEnergy:
        return FreeEnergy(self.inputs, self._hamiltonian, self._temperature)

    @property
    def exact(self) -> float:
        energies = np.linalg.eigvalsh(self._hamiltonian)
        return float(-self._temperature * logsumexp(-energies / self._temperature))

    @property
    def is_quick(self) -> bool:
        return False

    def baselines(self) -> Baselines:
        qubits = self.network.widths[-1]
        return Baselines(product=least_by_descent(self.objective, qubits, product=True, rank=2))

    def bar(self, baselines: Baselines) -> Bar:
        assert baselines.product is not None
        return Bar("the best product state", baselines.product, self.exact)

    def scores(self, seen: Observation, name: str = "final") -> dict[str, Real | None]:
        scores, outputs = super().scores(seen, name), seen.states[-1][:, 0]
        parts = {"energy": expectation(self._hamiltonian, outputs), "entropy": entropy(outputs)}
        return {**scores, **parts} if name == "final" else scores

    def error(self, seen: Observation, objective: Objective) -> Real | None:
        """Near the Gibbs state the slope vanishes, and the entropy's bias is most of the error."""
        return seen.curved_error(objective)

    def targets(self, index: int, output: Complex) -> dict[int, Complex]:
        gibbs = hermitian_function(self._hamiltonian, lambda e: softmax(-e / self._temperature))
        return {len(self.network.widths) - 1: gibbs}
