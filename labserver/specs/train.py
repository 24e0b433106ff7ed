"""The `train` job."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from labserver import limits
from labserver.errors import InputError
from labserver.specs.base import JobBase, Shots, Spec, left_out_if_none, real, whole
from labserver.specs.fields import Matrix
from labserver.specs.networks import EarlierJob, NetworkField, check_unitary_backend, is_unitary
from labserver.specs.noise import BackendName, NoiseSpec, check_backend
from labserver.specs.tasks import Angles, ChannelTask, StatePairsTask, Task, TestPairs

_MOST_REHEARSAL_STEPS = 1000


class GradientOptimizer(Spec):
    kind: Literal["gradient"]
    learning_rate: Annotated[float, *real(gt=0, le=1000)]
    """Multiplies the true gradient."""


class AdamOptimizer(Spec):
    kind: Literal["adam"]
    learning_rate: Annotated[float, *real(gt=0, le=1000)]
    """The length of each parameter's first step."""
    half_life_epochs: Annotated[float, *real(ge=0.01, le=limits.MAGNITUDE)] | None = None
    """The rate halves in this many epochs. Left out, it stays as it is."""
    warmup_epochs: Annotated[int, *whole(1, limits.EPOCHS)] | None = left_out_if_none()
    """The rate rises evenly over this many epochs, so that a good start is not lost at once."""


class RefitOptimizer(Spec):
    """Steps chosen on a model of the chip, which is refitted to every measured state."""

    kind: Literal["refit"]


Optimizer = Annotated[
    GradientOptimizer | AdamOptimizer | RefitOptimizer, Field(discriminator="kind")
]
_Starts = Annotated[
    Annotated[list[Angles], Field(min_length=1, max_length=limits.RESTARTS), Tag("angles")]
    | Annotated[EarlierJob, Tag("earlier")],
    Discriminator(lambda value: "earlier" if isinstance(value, dict | EarlierJob) else "angles"),
]


def _listed_flat(schema: dict[str, Any]) -> None:
    """Flatten the schema's alternatives, so that the released list of angles keeps its place."""
    given, missing = schema["anyOf"]
    schema["anyOf"] = [*given["oneOf"], missing]


class DriftCheck(Spec):
    """Measure the network's qubits between epochs, and recalibrate if one has moved."""

    every: Annotated[int, *whole(1, limits.EPOCHS)]
    """The epochs between checks. Each run also starts with a check."""
    tolerance_mhz: Annotated[float, *real(ge=0.05, le=20)] = 0.2


class TrainJob(JobBase):
    kind: Literal["train"]
    backend: BackendName = "rack"
    network: NetworkField
    task: Task
    noise: NoiseSpec | None = None
    method: Literal["efficient", "paper", "parameter_shift", "swap_test"] | None = None
    """Left out, efficient; or paper for unitary perceptrons."""
    rehearsal_steps: Annotated[int, *whole(0, _MOST_REHEARSAL_STEPS)] | None = None
    """For efficient on the rack: the steps in each round of a search on the model."""
    drift_check: DriftCheck | None = None
    difference_step: Annotated[float, *real(ge=1e-6, le=1)] | None = None
    """Makes swap_test take forward differences with this step, in place of exact ones."""
    optimizer: Optimizer | None = None
    """Overrides the method's own optimizer."""
    shots: Shots | None = None
    """Shots for each tomography setting, or each SWAP test."""
    shot_budget: Annotated[int, *whole(1, limits.SEED)] | None = None
    """The most shots that one run may spend on training."""
    epochs: Annotated[int, *whole(0, limits.EPOCHS)]
    restarts: Annotated[int, *whole(1, limits.RESTARTS)] | None = None
    initial_parameters: _Starts | None = Field(None, json_schema_extra=_listed_flat)
    """A list of angles for each run, or an earlier job. Left out, they are uniform in [0, 4 pi)."""
    initial_unitaries: Annotated[list[list[Matrix]], Field(min_length=1)] | None = None
    """For one run of unitary perceptrons, by layer and then perceptron. Left out, Haar-random."""
    test_states: Annotated[int, *whole(0, limits.TEST_STATES)] = 0
    """Fresh random inputs on which to score the trained and the untrained network."""
    test_pairs: TestPairs | None = left_out_if_none()
    """Your own test inputs and outputs, in place of `test_states`."""

    @model_validator(mode="after")
    def _testable(self) -> Self:
        knows_channel = isinstance(self.task, ChannelTask) and self.task.target.outputs is None
        needs_channel = "needs a target given as parameters, unitary or kraus"
        if self.test_states and not knows_channel:
            raise InputError(needs_channel, "test_states")
        if self.test_pairs is None:
            return self
        if not isinstance(self.task, ChannelTask | StatePairsTask):
            raise InputError("needs a task of channel or state_pairs", "test_pairs")
        if self.test_states:
            raise InputError("give either test_states or test_pairs", "test_pairs")
        if self.test_pairs.outputs is None and not knows_channel:
            raise InputError(f"leaving these out {needs_channel}", "test_pairs.outputs")
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.given_angles and self.restarts not in (None, runs := len(self.given_angles)):
            raise InputError(f"initial_parameters has {runs} runs, not {self.restarts}", "restarts")
        if self.difference_step and self.method != "swap_test":
            raise InputError("needs method: swap_test", "difference_step")
        if self.drift_check and self.backend != "rack":
            raise InputError("needs backend: rack", "drift_check")
        is_efficient = self.backend == "rack" and self.method in (None, "efficient")
        if not is_efficient and (self.rehearsal_steps or self.refits):
            field = "rehearsal_steps" if self.rehearsal_steps else "optimizer"
            raise InputError("needs backend: rack and method: efficient", field)
        check_backend(self.noise, self.backend)
        return self

    @model_validator(mode="after")
    def _suits_the_perceptron(self) -> Self:
        if self.unitary:
            self._check_unitary()
        elif self.initial_unitaries or self.method == "swap_test":
            field = "initial_unitaries" if self.initial_unitaries else "method"
            raise InputError("needs a network with perceptron: unitary", field)
        return self

    def _check_unitary(self) -> None:
        check_unitary_backend(self.backend, self.noise)
        if self.method == "parameter_shift":
            raise InputError("parameter_shift needs a network of rotations", "method")
        if self.initial_parameters and (self.given_angles or self.initial_unitaries):
            raise InputError("unitary perceptrons take initial_unitaries", "initial_parameters")
        if (self.initial_unitaries or self.initial_parameters) and self.runs > 1:
            raise InputError("initial_unitaries starts one run", "restarts")
        if self.method == "swap_test" and self.task.kind not in ("state_pairs", "random_pairs"):
            raise InputError("swap_test needs a task of state_pairs or random_pairs", "method")

    @property
    def unitary(self) -> bool:
        return is_unitary(self.network)

    @property
    def refits(self) -> bool:
        return isinstance(self.optimizer, RefitOptimizer)

    @property
    def given_angles(self) -> list[list[float]]:
        return self.initial_parameters if isinstance(self.initial_parameters, list) else []

    @property
    def runs(self) -> int:
        return len(self.given_angles) or self.restarts or 1
