"""Tasks that users bring: any loss of the last layer's states."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from labserver.pausing import check_in
from labserver.qnn.building import AnyNetwork
from labserver.qnn.given import given_inputs
from labserver.qnn.inputs import Inputs
from labserver.qnn.tasks import task
from labserver.qnn.tasks.baselines import least_by_descent
from labserver.quantum.algebra import Complex, Real, qubit_count
from labserver.quantum.pauli import pauli_basis
from labserver.registry import Plugin, Reference
from labserver.specs.tasks import PluginTaskSpec
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines

_STEP = 1e-5
_MOST_DIFFERENCED_QUBITS = 3
_TOLERANCE = 1e-4


class Task(Plugin):
    """A loss that training lowers. A job names it in `task.kind`, and may list `task.inputs`."""

    @abstractmethod
    def loss(self, outputs: Complex) -> float:
        """The loss of the last layer's density matrices, shaped (inputs, d, d).

        To find errors and slopes it is also given matrices with slightly negative eigenvalues, and
        it must be finite for those.
        """

    def gradient(self, outputs: Complex) -> Complex:
        """Hermitian matrices G, shaped as `outputs`, such that d loss = sum tr(G d output).

        This default takes central differences, and serves outputs of up to three qubits.
        """
        size = outputs.shape[-1]
        paulis, gradient = pauli_basis(qubit_count(size))[1:], np.zeros(outputs.shape, complex)
        for index, pauli in ((i, pauli) for i in range(len(outputs)) for pauli in paulis):
            change = np.zeros(outputs.shape, complex)
            change[index] = _STEP * pauli / size
            rise = self.loss(outputs + change) - self.loss(outputs - change)
            gradient[index] += pauli * rise / (2 * _STEP)
        return gradient


@dataclass(frozen=True)
class _Loss:
    """A plug-in as an objective: run by run, and with its answers checked."""

    inputs: Inputs
    plugin: Task
    reference: Reference
    direction: ClassVar[int] = -1

    def value(self, outputs: Complex) -> Real:
        with self.reference.running():
            values = np.array([self.plugin.loss(each) for each in _by_run(outputs)])
        if values.ndim != 1 or values.dtype.kind not in "iuf" or not np.isfinite(values).all():
            raise self.reference.fault(f"gave the loss {values[0]}, not one finite real number")
        return values.astype(float).reshape(outputs.shape[:-3])

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        with self.reference.running():
            slopes = np.array([self.plugin.gradient(each) for each in _by_run(outputs)], complex)
        if slopes.shape[1:] != outputs.shape[-3:] or not np.isfinite(slopes).all():
            raise self.reference.fault(f"gave no finite gradient of shape {outputs.shape[-3:]}")
        return slopes.reshape(outputs.shape)


def _by_run(outputs: Complex) -> Complex:
    """A copy, which the plug-in may change."""
    check_in()
    return outputs.reshape(-1, *outputs.shape[-3:]).copy()


class CustomTask(task.Task):
    quantity, direction = "Loss", -1

    def __init__(self, reference: Reference, spec: TrainJob, network: AnyNetwork) -> None:
        super().__init__(spec, network)
        assert isinstance(spec.task, PluginTaskSpec)
        self._reference, self._fields, first = reference, spec.task, network.widths[0]
        inputs = spec.task.inputs or [",".join("0" * first)]
        (self.inputs,) = given_inputs({"task.inputs": inputs}, network)
        self.input_names = task.names_of(inputs)

    @cached_property
    def objective(self) -> _Loss:
        plugin = self._reference.configured(Task, self._fields.model_extra or {})  # type: ignore[type-abstract]
        return _Loss(self.inputs, plugin, self._reference)

    @property
    def is_quick(self) -> bool:
        return False

    def resolved(self) -> TrainJob:
        self._check_gradient()
        fields = self._fields.model_copy(update=self.objective.plugin.model_dump(mode="json"))
        return self._reference.noted_in(super().resolved().model_copy(update={"task": fields}))

    def baselines(self) -> Baselines:
        is_alone = len(self.inputs) == 1
        least = least_by_descent(self.objective, self.network.widths[-1], product=is_alone)
        return Baselines(product=least) if is_alone else Baselines(constant=least)

    def bar(self, baselines: Baselines) -> task.Bar:
        if baselines.product is not None:
            return task.Bar("the best product state", baselines.product, None)
        assert baselines.constant is not None
        return task.Bar("the best constant output", baselines.constant, None)

    def _check_gradient(self) -> None:
        """Compare the gradient with a difference of losses, at one mixed state."""
        loss, qubits = self.objective, self.network.widths[-1]
        if type(loss.plugin).gradient is Task.gradient and qubits > _MOST_DIFFERENCED_QUBITS:
            raise self._reference.fault(f"needs its own gradient for an output of {qubits} qubits")
        roots = np.random.default_rng(0).normal(size=(2, len(self.inputs), 2**qubits, 4 << qubits))
        states = roots.view(complex) @ roots.view(complex).conj().swapaxes(-1, -2)
        here, there = states / np.trace(states, axis1=-2, axis2=-1)[..., None, None]
        above, below = loss.value(here + np.multiply.outer([_STEP, -_STEP], there - here))
        measured = (above - below) / (2 * _STEP)
        given = np.einsum("kij,kji->", loss.derivative(here, 0), there - here)
        if abs(given - measured) > _TOLERANCE * (abs(measured) + _TOLERANCE * abs(above)):
            slopes = f"{np.real_if_close(given):.6g} where its loss changes at {measured:.6g}"
            raise self._reference.fault(f"has a wrong gradient: it gives a slope of {slopes}")
