"""What every task provides: its inputs, its objective, its scores and its baselines."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, NamedTuple

from labserver.errors import InputError
from labserver.qnn.building import AnyNetwork, state_numbers
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation
from labserver.qnn.tasks.objectives import Fidelity
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.measurement import Setting, covering_settings
from labserver.quantum.windows import Window
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines, Run

TEST_NUMBERS = 2**18
"""The most state elements that are tested at once."""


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

    inputs: Complex
    """(inputs, d, d)"""
    input_names: list[str]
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
        return True

    @property
    def exact(self) -> float | None:
        """The exact answer that a result reports."""
        return None

    @property
    def estimate(self) -> float | None:
        """The mean test score that theory expects."""
        return None

    @property
    def prepared(self) -> Mapping[str, Complex]:
        """Every state that the machine must prepare, by its field, with {} for a position."""
        return {"task.inputs[{}]": self.inputs}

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
        return self.spec

    def tests(self) -> Iterator[Fidelity]:
        """The tests, `tests_at_once` at a time."""
        return iter(())

    def scores(self, seen: Observation, name: str = "final") -> dict[str, Real | None]:
        """The fields of each run's result that a measurement of the output gives."""
        objective = self.objective
        return {name: objective.value(seen.states[-1]), f"{name}_error": seen.error(objective)}

    def warnings(self, best: Run) -> list[str]:
        return []

    def targets(self, index: int, output: Complex) -> dict[int, Complex]:
        """By layer, the states that an input should give. `output` is the one that it gave."""
        return {}


def names_of(inputs: list[object]) -> list[str]:
    """A product state's letters, or else its position."""
    return [each if isinstance(each, str) else f"input {i}" for i, each in enumerate(inputs)]
