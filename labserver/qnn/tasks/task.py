"""What every task provides: its inputs, its objective, its scores and its baselines."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from labserver.errors import InputError
from labserver.qnn.building import AnyNetwork, state_numbers
from labserver.qnn.inputs import Inputs, Prepared, circuit_counts
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation
from labserver.qnn.tasks.objectives import Fidelity
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.measurement import Setting, covering_settings
from labserver.quantum.windows import Window
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines, Run

TEST_NUMBERS = 2**18
"""The most state elements that are tested at once."""
SHOTS_AN_INPUT = 4050
"""A classifier is scored on this many, and its baselines get as many. 3^4 settings divide them."""
_MEASURING_SHOTS = 1000


class Bar(NamedTuple):
    """The baseline that a training must beat, and the best value that there is."""

    name: str
    value: float
    limit: float | None

    def __str__(self) -> str:
        return f"{self.name} ({self.value:.5g})"


class Task(ABC):
    """Making one checks its spec, and is quick. What takes long is computed when it is needed."""

    quantity: ClassVar[str]
    """The name of its value."""
    direction: ClassVar[int]
    """+1 where more is better, -1 where less is."""
    paper_rate: ClassVar[float] = 0.1
    """The learning rate of the method `paper`."""

    inputs: Inputs
    """(inputs, d, d)"""
    input_names: list[str]
    validation_inputs: Inputs | None = None
    observable: Complex | None = None
    """The one operator whose expectation is all that training needs, if there is one."""
    test_count: int = 0
    """How many inputs a finished run is tested on."""
    is_overlap: ClassVar[bool] = False
    """Whether its value is a mean overlap with target states, as SWAP tests measure."""
    is_network: bool = False
    """Whether the target is the network itself, at given angles."""
    extrapolates: bool = False
    """Whether a finished run's value is also extrapolated to gates without noise."""

    has_batches: ClassVar[bool] = False
    reads_outcomes: ClassVar[bool] = False
    """Whether it needs only the probabilities of the last layer's outcomes."""

    def __init__(self, spec: TrainJob, network: AnyNetwork) -> None:
        self.spec, self.network = spec, network

    @property
    @abstractmethod
    def objective(self) -> Objective:
        """What a run's curve and its `final` report."""

    @property
    def aim(self) -> Objective:
        """What training improves."""
        return self.objective

    @property
    def validation(self) -> Objective | None:
        """The objective on inputs that training never sees."""
        return None

    def batch(self, rows: Integer) -> Objective:
        """The aim on these inputs alone, if it `has_batches`."""
        raise NotImplementedError

    @property
    def circuits(self) -> int:
        """The most circuits that it takes to prepare one epoch's inputs."""
        return sum(sorted(circuit_counts(self.inputs), reverse=True)[: self.spec.batch_size])

    @property
    def to_measure(self) -> Mapping[str, Prepared]:
        """By field, the states that a machine with shots must measure before training."""
        return {"inputs": self.inputs} if isinstance(self.inputs, Prepared) else {}

    def measuring_shots(self, field: str, settings: int) -> int:
        """For each of that many settings, of the states `to_measure` in that field."""
        return _MEASURING_SHOTS

    @abstractmethod
    def baselines(self) -> Baselines:
        """What can be had without learning."""

    @abstractmethod
    def bar(self, baselines: Baselines) -> Bar: ...

    @property
    def settings(self) -> list[Setting] | None:
        """The last layer's settings that training needs, if not all."""
        return None if self.observable is None else covering_settings(self.observable)

    @property
    def term_qubits(self) -> Sequence[Window]:
        """The qubits of each term, if its value is a sum of local ones."""
        return ()

    def terms(self, outputs: Complex) -> Real | None:
        """(runs, terms)"""
        return None

    @property
    def is_quick(self) -> bool:
        """Whether its objective and its baselines take well under a second."""
        return not self.to_measure

    @property
    def exact(self) -> float | None:
        """The exact answer that a result reports."""
        return None

    @property
    def estimate(self) -> float | None:
        """The mean test score that theory expects."""
        return None

    @property
    def prepared(self) -> Mapping[str, Inputs]:
        """Every state that the machine must prepare, by its field, with {} for a position."""
        validation = self.validation_inputs
        held_out = {} if validation is None else {"task.validation.inputs[{}]": validation}
        return {"task.inputs[{}]": self.inputs, **held_out}

    @property
    def numbers(self) -> int:
        """How many complex numbers it holds."""
        first, *_, last = state_numbers(self.network)
        return 2 * len(self.inputs) * (first + last)

    @property
    def tests_at_once(self) -> int:
        return max(1, TEST_NUMBERS // max(state_numbers(self.network)))

    def resolved(self) -> TrainJob:
        """The job with the task's defaults. Raises InputError if it cannot be tested so."""
        if self.spec.test_states and not self.test_count:
            raise InputError("needs a target given as parameters, unitary or kraus", "test_states")
        if self.spec.test_pairs and not self.test_count:
            raise InputError("needs a task of channel or state_pairs", "test_pairs")
        if self.spec.batch_size:
            if self.spec.batch_size > len(self.inputs):
                raise InputError(f"there are only {len(self.inputs)} inputs", "batch_size")
            if not self.has_batches:
                raise InputError("needs a task of classify, channel or pairs", "batch_size")
            if self.spec.patience and self.validation_inputs is None:
                raise InputError(
                    "batches cannot be compared, so it needs task.validation", "patience"
                )
        return self.spec

    def tests(self) -> Iterator[Fidelity]:
        """The tests, `tests_at_once` at a time."""
        return iter(())

    def scores(self, seen: Observation, name: str = "final") -> dict[str, Real | None]:
        """The fields of each run's result that a measurement of the output gives."""
        value, error = self.objective.value(seen.states[-1]), self.error(seen, self.objective)
        return {name: value, f"{name}_error": error}

    def error(self, seen: Observation, objective: Objective) -> Real | None:
        """(runs,): of a finished run's value, on the training inputs or the validation ones."""
        return seen.error(objective)

    def kept(self, seen: Observation) -> dict[str, object]:
        """What a run keeps of its final state, where that is measured and cannot be had again."""
        return {}

    def validation_scores(self, seen: Observation) -> dict[str, Real | None]:
        assert self.validation is not None
        value, error = self.validation.value(seen.states[-1]), self.error(seen, self.validation)
        return {"final_validation": value, "final_validation_error": error}

    def warnings(self, best: Run, baselines: Baselines) -> list[str]:
        return []

    def targets(self, index: int, output: Complex) -> dict[int, Complex]:
        """By layer, the states that an input should give. `output` is the one that it gave."""
        return {}


def check_held_out(training: Inputs, validation: Inputs) -> None:
    def keys(inputs: Inputs) -> list[object]:
        if isinstance(inputs, Prepared):
            return [tuple(part[:2] for part in mixture) for mixture in inputs.mixtures]
        return [(np.round(rho, 9) + 0).tobytes() for rho in inputs]

    seen = {key: index for index, key in enumerate(keys(training))}
    for index, key in enumerate(keys(validation)):
        if key in seen:
            message = f"this is also training input {seen[key]}, so it would validate nothing"
            raise InputError(message, f"task.validation.inputs[{index}]")


def names_of(inputs: list[object]) -> list[str]:
    """A product state's letters, or else its position."""
    return [each if isinstance(each, str) else f"input {i}" for i, each in enumerate(inputs)]
