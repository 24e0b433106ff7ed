"""The `train` job."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from labserver.errors import InputError
from labserver.specs import limits
from labserver.specs.base import Document, JobBase, Number, Shots, Spec, Text, real, whole
from labserver.specs.values import Hamiltonian, Matrix, State

Backend = Literal["ideal", "rack"]
Angles = Annotated[list[Number], Field(min_length=1)]
States = Annotated[list[State], Field(min_length=1, max_length=limits.INPUTS)]


def _names_or_widths(layers: Any) -> str:
    named = isinstance(layers, list) and any(isinstance(layer, list) for layer in layers)
    return "names" if named else "widths"


_LAYER_COUNT = Field(min_length=2, max_length=limits.LAYERS)
_Names = Annotated[list[Text], Field(min_length=1, max_length=limits.WIDTH)]
_Width = Annotated[int, *whole(1, limits.WIDTH)]
Layers = Annotated[
    Annotated[list[_Names], _LAYER_COUNT, Tag("names")]
    | Annotated[list[_Width], _LAYER_COUNT, Tag("widths")],
    Discriminator(_names_or_widths),
]


class NetworkSpec(Spec):
    name: Text | None = None
    """One of the device's networks. A job may give the name alone."""
    layers: Layers | None = None
    """The qubits of each layer, or off the rack each layer's width."""
    depth: Annotated[int, *whole(1, limits.DEPTH)] = 1
    """How often a perceptron repeats Rx, Rx, controlled phase."""

    @model_validator(mode="after")
    def _named_or_listed(self) -> Self:
        if (self.name is None) == (self.layers is None):
            raise ValueError("give either name or layers")
        return self


class GroundStateTask(Spec):
    kind: Literal["ground_state"]
    hamiltonian: Hamiltonian


class Target(Spec):
    """The channel to learn, in exactly one of four forms."""

    parameters: Angles | None = None
    """The same network, noiseless, at these angles."""
    unitary: Matrix | None = None
    kraus: Annotated[list[Matrix], Field(min_length=1)] | None = None
    outputs: States | None = None
    """One for each input."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of parameters, unitary, kraus and outputs")
        return self


class ChannelTask(Spec):
    kind: Literal["channel"]
    inputs: States
    target: Target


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


Optimizer = Annotated[GradientOptimizer | AdamOptimizer, Field(discriminator="kind")]


class TrainJob(JobBase):
    kind: Literal["train"]
    backend: Backend = "rack"
    network: Annotated[
        Annotated[Text, Tag("text")] | Annotated[NetworkSpec, Tag("mapping")],
        Discriminator(lambda value: "text" if isinstance(value, str) else "mapping"),
    ]
    task: Annotated[GroundStateTask | ChannelTask, Field(discriminator="kind")]
    method: Literal["paper"] = "paper"
    optimizer: Optimizer | None = None
    """Overrides the method's."""
    shots: Shots | None = None
    """For each tomography setting."""
    shot_budget: Annotated[int, *whole(1, limits.SEED)] | None = None
    """The most shots that one run may spend on training."""
    epochs: Annotated[int, *whole(0, limits.EPOCHS)]
    restarts: Annotated[int, *whole(1, limits.RESTARTS)] | None = None
    initial_parameters: (
        Annotated[list[Angles], Field(min_length=1, max_length=limits.RESTARTS)] | None
    ) = None
    """A list of angles for each run. Left out, they are uniform in [0, 4 pi)."""
    test_states: Annotated[int, *whole(0, limits.TEST_STATES)] = 0
    """Fresh random inputs on which to score the trained and the untrained network."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.initial_parameters and self.restarts not in (None, len(self.initial_parameters)):
            runs = len(self.initial_parameters)
            raise InputError(f"initial_parameters has {runs} runs, not {self.restarts}", "restarts")
        knows_channel = isinstance(self.task, ChannelTask) and self.task.target.outputs is None
        if self.test_states and not knows_channel:
            raise InputError("needs a target given as parameters, unitary or kraus", "test_states")
        return self

    @property
    def runs(self) -> int:
        return len(self.initial_parameters or ()) or self.restarts or 1


class Scores(Document):
    """The root fidelity on each test state."""

    trained: list[float]
    untrained: list[float]


class Run(Document):
    curve: list[float]
    """One value an epoch, taken before that epoch's update."""
    parameters: list[float]
    shots: int
    """All that training spent."""
    final: float
    """The value at `parameters`, measured afresh on the rack."""
    test: Scores | None = None


class TrainResult(Document):
    runs: list[Run]
    best_run: int
    exact: float | None = None
    """The Hamiltonian's ground energy."""
    chip_seconds: float
    """For every shot, `final` and `test` included."""
