"""Giving each input its label, as the last layer's likeliest outcome."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import ClassVar

import numpy as np
from scipy.special import entr

from labserver import limits
from labserver.errors import InputError
from labserver.qnn.building import AnyNetwork
from labserver.qnn.given import given_inputs, reading_windows
from labserver.qnn.inputs import Inputs, Prepared
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.observation import Observation
from labserver.qnn.tasks import classical
from labserver.qnn.tasks.task import SHOTS_AN_INPUT, Bar, Task, check_held_out, names_of
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.measurement import Setting
from labserver.quantum.windows import marginals, to_paulis
from labserver.specs.tasks import ClassifyTask
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines, Run

_FLOOR = 0.01
"""Added to each probability, so that a measured zero has a logarithm."""
_RULES = {
    "commonest": "always giving the commonest label",
    "one_qubit": "the best rule on one measured qubit",
    "logistic": "logistic regression on the measured inputs",
}


def probabilities(outputs: Complex) -> Real:
    """(runs, inputs, outcomes), of whole states or of a layer that is one window."""
    return np.asarray(np.einsum("...ii->...i", outputs).real.reshape(*outputs.shape[:2], -1))


@dataclass(frozen=True)
class CrossEntropy:
    inputs: Inputs
    labels: Integer
    direction: ClassVar[int] = -1

    def value(self, outputs: Complex) -> Real:
        return np.asarray(-np.log(self._right(outputs) / (1 + _FLOOR)).mean(axis=-1))

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        size = outputs.shape[-1]
        slopes = -np.eye(size)[self.labels] / self._right(outputs)[..., None] / len(self.labels)
        return np.asarray(slopes[..., None] * np.eye(size), complex).reshape(outputs.shape)

    def _right(self, outputs: Complex) -> Real:
        own = probabilities(outputs)[:, np.arange(len(self.labels)), self.labels]
        return np.asarray(np.maximum(own, 0) + _FLOOR)


class Classify(Task):
    quantity, direction = "Cross-entropy", -1
    has_batches = reads_outcomes = True

    def __init__(self, spec: TrainJob, network: AnyNetwork) -> None:
        super().__init__(spec, network)
        assert isinstance(spec.task, ClassifyTask)
        self._fields, width = spec.task, network.widths[-1]
        if spec.task.classes > 2**width:
            message = f"{spec.task.classes} classes need a last layer wider than {width}"
            raise InputError(message, "task.labels")
        self.inputs, *held_out = given_inputs(_input_fields(spec.task), network)
        self.input_names = [
            f"{name}, label {label}"
            for name, label in zip(names_of(spec.task.inputs), spec.task.labels, strict=True)
        ]
        for self.validation_inputs in held_out:
            check_held_out(self.inputs, self.validation_inputs)

    @cached_property
    def objective(self) -> CrossEntropy:
        return CrossEntropy(self.inputs, np.array(self._fields.labels))

    @cached_property
    def validation(self) -> CrossEntropy | None:
        if self._fields.validation is None or self.validation_inputs is None:
            return None
        return CrossEntropy(self.validation_inputs, np.array(self._fields.validation.labels))

    def batch(self, rows: Integer) -> CrossEntropy:
        return CrossEntropy(self.inputs[rows], self.objective.labels[rows])

    @property
    def settings(self) -> list[Setting]:
        return [("Z",) * self.network.widths[-1]]

    @property
    def to_measure(self) -> Mapping[str, Prepared]:
        """The validation inputs are measured for the baselines alone."""
        held_out = self.validation_inputs
        more = {"validation.inputs": held_out} if isinstance(held_out, Prepared) else {}
        return {**super().to_measure, **more}

    def measuring_shots(self, field: str, settings: int) -> int:
        return max(1, SHOTS_AN_INPUT // settings)

    @property
    def is_quick(self) -> bool:
        return False

    def baselines(self) -> Baselines:
        labels = self.objective.labels
        paulis, vectors = self._features(self.inputs)
        rules = classical.commonest(labels), classical.one_qubit(vectors, labels)
        found = {"constant": self._least_constant()}
        for name, rule in zip(_RULES, (*rules, classical.logistic(paulis, labels)), strict=True):
            for prefix, data in ("", self.objective), ("validation_", self.validation):
                if data:
                    features = self._features(data.inputs)[name == "one_qubit"]
                    found[prefix + name] = float(np.mean(rule(features) == data.labels))
        return Baselines(**found)

    def bar(self, baselines: Baselines) -> Bar:
        assert baselines.constant is not None
        return Bar("the best constant output", baselines.constant, 0.0)

    def scores(self, seen: Observation, name: str = "final") -> dict[str, Real | None]:
        scores = super().scores(seen, name)
        return {**scores, **self._judged(seen, self.objective, "")} if name == "final" else scores

    def validation_scores(self, seen: Observation) -> dict[str, Real | None]:
        assert self.validation is not None
        return {
            **super().validation_scores(seen),
            **self._judged(seen, self.validation, "validation_"),
        }

    def warnings(self, best: Run, baselines: Baselines) -> list[str]:
        prefix = "validation_" * bool(self.validation)
        ours, where = getattr(best, f"{prefix}accuracy"), prefix.strip("_") or "training"
        theirs = {name: getattr(baselines, prefix + name) for name in _RULES}
        name = next((n for n in _RULES if theirs[n] == max(theirs.values())), "")
        if theirs[name] < ours:
            return []
        verdict = "beats" if theirs[name] > ours else "equals"
        figures = f"{theirs[name]:.1%} against {ours:.1%}"
        return [f"On the {where} inputs, {_RULES[name]} {verdict} the network: {figures}."]

    def _judged(self, seen: Observation, data: CrossEntropy, prefix: str) -> dict[str, Real]:
        classes = self._fields.classes
        given = probabilities(seen.states[-1])[..., :classes].argmax(axis=-1)
        cells = [np.bincount(classes * data.labels + own, minlength=classes**2) for own in given]
        confusion = np.reshape(cells, (-1, classes, classes))
        return {
            f"{prefix}accuracy": (given == data.labels).mean(axis=1),
            f"{prefix}confusion": confusion,
        }

    def _least_constant(self) -> float:
        """The floor shifts every probability, so this is the labels' entropy less a constant."""
        shares = np.bincount(self.objective.labels) / len(self.inputs)
        return float(entr(shares).sum() - np.log((1 + _FLOOR * len(shares)) / (1 + _FLOOR)))

    def _features(self, inputs: Inputs) -> tuple[Real, Real]:
        """Every Pauli expectation that is known of each input, and each qubit's Bloch vector."""
        states = np.asarray(inputs)
        if not (windows := self.network.windows[0]):
            states, windows = states[:, None], (tuple(range(self.network.widths[0])),)
        qubits = tuple((qubit,) for qubit in sorted(set(chain(*windows))))
        return to_paulis(states)[..., 1:], to_paulis(marginals(states, windows, qubits))[..., 1:]


def local_classify(spec: TrainJob, network: AnyNetwork, takes_shots: bool) -> Classify:
    """Raises NotLocalError."""
    assert isinstance(spec.task, ClassifyTask)
    if (width := network.widths[-1]) > limits.TERM_QUBITS:
        raise NotLocalError(f"a class is read from all {width} qubits of the last layer")
    values = list(chain(*_input_fields(spec.task).values()))
    return Classify(spec, reading_windows(network, (tuple(range(width)),), values, takes_shots))


def _input_fields(task: ClassifyTask) -> dict[str, list[object]]:
    held_out = {"task.validation.inputs": task.validation.inputs} if task.validation else {}
    return {"task.inputs": task.inputs, **held_out}
