"""Tasks that give a target state for each input."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from labserver.errors import InputError
from labserver.pausing import checking_in
from labserver.qnn.building import AnyNetwork
from labserver.qnn.given import given_circuits, given_inputs, given_states
from labserver.qnn.inputs import Inputs, Prepared
from labserver.qnn.tasks.baselines import best_constant
from labserver.qnn.tasks.objectives import Fidelity, MeanOverlap
from labserver.qnn.tasks.task import Bar, Task, check_held_out, names_of
from labserver.quantum.algebra import Complex, Integer
from labserver.specs.tasks import StatePairsTask, TestPairs
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines

_QUICK_WORK = 2**17


class Pairs(Task):
    quantity, direction = "Mean squared fidelity", +1
    is_overlap = has_batches = True
    _validation_targets: Complex | None = None
    _test_inputs: Inputs | None = None
    _test_targets: Complex | None = None

    @property
    @abstractmethod
    def objective(self) -> Fidelity: ...

    @cached_property
    def validation(self) -> Fidelity | None:
        if self.validation_inputs is None:
            return None
        return replace(self.objective, inputs=self.validation_inputs, targets=self._validated())

    def _validated(self) -> Complex:
        assert self._validation_targets is not None
        return self._validation_targets

    def batch(self, rows: Integer) -> Fidelity:
        return replace(
            self.objective, inputs=self.inputs[rows], targets=self.objective.targets[rows]
        )

    @property
    def to_measure(self) -> Mapping[str, Prepared]:
        """Test inputs are measured for the baseline that hands them back."""
        tested = self._test_inputs
        more = {"test_pairs.inputs": tested} if isinstance(tested, Prepared) else {}
        return {**super().to_measure, **more}

    def baselines(self) -> Baselines:
        constant, (first, *_, last) = best_constant(self.objective), self.network.widths
        return Baselines(
            constant=_mean([self.objective], constant),
            test_constant=_mean(self.tests(), constant),
            unchanged=_mean([self.objective], None) if first == last else None,
            test_unchanged=_mean(self.tests(), None) if first == last else None,
        )

    def bar(self, baselines: Baselines) -> Bar:
        assert baselines.constant is not None
        return Bar("the best constant output", baselines.constant, self.objective.best)

    @property
    def is_quick(self) -> bool:
        states = len(self.inputs) + self.test_count / 10
        return super().is_quick and states * max(512, 8 ** self.network.widths[-1]) <= _QUICK_WORK

    @property
    def prepared(self) -> Mapping[str, Inputs]:
        tested = {} if self._test_inputs is None else {"test_pairs.inputs[{}]": self._test_inputs}
        return {**super().prepared, **tested}

    @property
    def numbers(self) -> int:
        tested = 0 if self._test_inputs is None else len(self._test_inputs)
        return super().numbers * (len(self.inputs) + tested) // len(self.inputs)

    def tests(self) -> Iterator[Fidelity]:
        if self._test_inputs is None or self._test_targets is None:
            return
        for first in range(0, self.test_count, self.tests_at_once):
            some = slice(first, first + self.tests_at_once)
            yield replace(
                self.objective, inputs=self._test_inputs[some], targets=self._test_targets[some]
            )

    def targets(self, index: int, output: Complex) -> dict[int, Complex]:
        return {len(self.network.widths) - 1: self.objective.targets[index]}

    def _read_inputs(
        self, inputs: list[object], validation: TestPairs | None, *, as_circuits: bool = False
    ) -> None:
        """Read the task's inputs, its validation's, and the job's `test_pairs`."""
        fields, pairs = {"task.inputs": inputs}, self.spec.test_pairs
        fields |= {"task.validation.inputs": validation.inputs} if validation else {}
        read = given_circuits if as_circuits else given_inputs
        (self.inputs, *held_out), self.input_names = read(fields, self.network), names_of(inputs)
        if validation:
            (self.validation_inputs,), field = held_out, "task.validation.outputs"
            check_held_out(self.inputs, self.validation_inputs)
            if validation.outputs:
                self._validation_targets = self._outputs(
                    validation.outputs, len(held_out[0]), field
                )
        if pairs:
            (self._test_inputs,) = given_inputs({"test_pairs.inputs": pairs.inputs}, self.network)
            self.test_count = count = len(pairs.inputs)
            if pairs.outputs:
                self._test_targets = self._outputs(pairs.outputs, count, "test_pairs.outputs")

    def _outputs(self, values: list[object], inputs: int, field: str) -> Complex:
        if len(values) != inputs:
            message = f"expected one for each of the {inputs} inputs, got {len(values)}"
            raise InputError(message, field)
        return given_states(values, self.network.widths[-1], field)

    def _require_test_outputs(self) -> None:
        if self.spec.test_pairs and self._test_targets is None:
            message = "leaving these out needs a target given as parameters, unitary or kraus"
            raise InputError(message, "test_pairs.outputs")

    def _require_validation_outputs(self) -> None:
        if self.validation_inputs is not None and self._validation_targets is None:
            raise InputError("leaving these out needs a target channel", "task.validation.outputs")


class StatePairs(Pairs):
    """Beer et al.'s task: the mean overlap of each output with its target."""

    def __init__(self, spec: TrainJob, network: AnyNetwork) -> None:
        super().__init__(spec, network)
        assert isinstance(spec.task, StatePairsTask)
        self._read_inputs(spec.task.inputs, spec.task.validation)
        self._require_validation_outputs()
        self._targets = self._outputs(spec.task.outputs, len(self.inputs), "task.outputs")
        self._require_test_outputs()

    @cached_property
    def objective(self) -> MeanOverlap:
        return MeanOverlap(self.inputs, self._targets)


def _mean(parts: Iterable[Fidelity], output: Complex | None) -> float | None:
    """The mean value over all pairs, if every input gives `output`; or with None, itself."""
    values, sizes = [], []
    for part in checking_in(parts):
        values.append(part.value(np.asarray(part.inputs) if output is None else output))
        sizes.append(len(part.inputs))
    return float(np.average(values, weights=sizes)) if values else None
