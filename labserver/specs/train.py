"""The `train` job."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from labserver import limits
from labserver.errors import InputError
from labserver.specs.base import (
    JobBase,
    PluginSpec,
    Shots,
    Spec,
    as_any_of,
    built_in_or_plugin,
    left_out_if_none,
    real,
    whole,
)
from labserver.specs.fields import Matrix
from labserver.specs.machines import BackendName
from labserver.specs.networks import EarlierJob, NetworkField, is_unitary
from labserver.specs.noise import NoiseSpec
from labserver.specs.tasks import Angles, TaskSpec, TestPairs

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


class NewtonOptimizer(Spec):
    """Steps along gradients measured by parameter shift, scaled by a model's curvature."""

    kind: Literal["newton"]


_BuiltIn = GradientOptimizer | AdamOptimizer | RefitOptimizer | NewtonOptimizer
OptimizerSpec = Annotated[
    Annotated[Annotated[_BuiltIn, Field(discriminator="kind")], Tag("built_in")]
    | Annotated[PluginSpec, Tag("plugin")],
    built_in_or_plugin(_BuiltIn),
]
_Starts = Annotated[
    Annotated[list[Angles], Field(min_length=1, max_length=limits.RESTARTS), Tag("angles")]
    | Annotated[EarlierJob, Tag("earlier")],
    Discriminator(lambda value: "earlier" if isinstance(value, dict | EarlierJob) else "angles"),
]


class DriftCheck(Spec):
    """Measure the network's qubits between epochs, and recalibrate if one has moved."""

    every: Annotated[int, *whole(1, limits.EPOCHS)]
    """The epochs between checks. Each run also starts with a check."""
    tolerance_mhz: Annotated[float, *real(ge=0.05, le=20)] = 0.2


class TrainJob(JobBase):
    kind: Literal["train"]
    backend: BackendName = Field("rack", json_schema_extra=as_any_of)
    network: NetworkField
    task: TaskSpec = Field(json_schema_extra=as_any_of)
    noise: NoiseSpec | None = None
    method: Literal["efficient", "paper", "parameter_shift", "spsa", "swap_test"] | None = None
    """Left out, efficient; or paper for unitary perceptrons."""
    rehearsal_steps: Annotated[int, *whole(0, _MOST_REHEARSAL_STEPS)] | None = None
    """For efficient: the steps in each round of a search on the model. Left out, 50; or 0 if
    `optimizer` is adam or gradient."""
    drift_check: DriftCheck | None = None
    difference_step: Annotated[float, *real(ge=1e-6, le=1)] | None = None
    """The first nudge of spsa. It makes swap_test take forward differences, and not exact ones."""
    optimizer: OptimizerSpec | None = Field(None, json_schema_extra=as_any_of)
    """Overrides the method's own optimizer."""
    shots: Shots | None = None
    """Shots for each tomography setting, or each SWAP test."""
    shot_budget: Annotated[int, *whole(1, limits.SEED)] | None = None
    """A run stops before the epoch that would take it past this many shots."""
    epochs: Annotated[int, *whole(0, limits.EPOCHS)]
    """For each run. On a chip, efficient may stop sooner."""
    batch_size: Annotated[int, *whole(1, limits.INPUTS)] | None = left_out_if_none()
    """Each epoch takes this many inputs, in an order drawn from the seed. Left out, all."""
    patience: Annotated[int, *whole(1, limits.EPOCHS)] | None = left_out_if_none()
    """A run stops after this many epochs without a better validation value, or without validation
    a better value; and it ends on its best epoch's parameters."""
    restarts: Annotated[int, *whole(1, limits.RESTARTS)] | None = None
    """The number of runs. Left out, one."""
    initial_parameters: _Starts | None = Field(None, json_schema_extra=as_any_of)
    """A list of angles for each run, or an earlier job. Left out, they are uniform in [0, 4 pi)."""
    initial_unitaries: Annotated[list[list[Matrix]], Field(min_length=1)] | None = None
    """For one run of unitary perceptrons, by layer and then perceptron. Left out, Haar-random."""
    test_states: Annotated[int, *whole(0, limits.TEST_STATES)] = 0
    """Fresh random inputs on which to score the trained and the untrained network."""
    test_pairs: TestPairs | None = left_out_if_none()
    """Your own test inputs and outputs, in place of `test_states`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        """What depends on the task, the method or the machine is checked by those."""
        if self.test_states and self.test_pairs:
            raise InputError("give either test_states or test_pairs", "test_pairs")
        if self.given_angles and self.restarts not in (None, runs := len(self.given_angles)):
            raise InputError(f"initial_parameters has {runs} runs, not {self.restarts}", "restarts")
        if self.unitary:
            if self.initial_parameters and (self.given_angles or self.initial_unitaries):
                raise InputError("unitary perceptrons take initial_unitaries", "initial_parameters")
            if (self.initial_unitaries or self.initial_parameters) and self.runs > 1:
                raise InputError("initial_unitaries starts one run", "restarts")
        return self

    @property
    def unitary(self) -> bool:
        return is_unitary(self.network)

    @property
    def given_angles(self) -> list[list[float]]:
        return self.initial_parameters if isinstance(self.initial_parameters, list) else []

    @property
    def runs(self) -> int:
        return len(self.given_angles) or self.restarts or 1
