"""The `predict` job."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from labserver import limits
from labserver.errors import InputError
from labserver.specs.base import Document, JobBase, Shots, Spec, left_out_if_none, whole
from labserver.specs.fields import Matrix
from labserver.specs.machines import BackendName
from labserver.specs.networks import EarlierJob, NetworkField, is_unitary
from labserver.specs.noise import NoiseSpec
from labserver.specs.states import States
from labserver.specs.tasks import Angles

_Matrices = list[dict[str, list[list[float]]]]


class TrainedModel(Spec):
    """A network, and what it has learnt."""

    network: NetworkField
    parameters: Angles | None = None
    unitaries: Annotated[list[list[Matrix]], Field(min_length=1)] | None = None
    """In place of `parameters`, for unitary perceptrons: by layer and then perceptron."""
    classes: Annotated[int, *whole(2, 2**limits.WIDTH)] | None = left_out_if_none()
    """For a classifier: its first outcomes are this many classes."""

    @model_validator(mode="after")
    def _suits_the_perceptron(self) -> Self:
        needed, other = "parameters", "unitaries"
        if is_unitary(self.network):
            needed, other = other, needed
        if getattr(self, other) is not None:
            raise InputError(f"this network takes {needed}", other)
        if getattr(self, needed) is None:
            raise InputError("this field is required", needed)
        return self


def _earlier_or_given(model: Any) -> str:
    is_given = "network" in model if isinstance(model, dict) else isinstance(model, TrainedModel)
    return "given" if is_given else "earlier"


class PredictJob(JobBase):
    kind: Literal["predict"]
    model: Annotated[
        Annotated[EarlierJob, Tag("earlier")] | Annotated[TrainedModel, Tag("given")],
        Discriminator(_earlier_or_given),
    ]
    inputs: States
    backend: BackendName | None = None
    """Left out, the backend and noise that the earlier job trained with; or else the rack."""
    noise: NoiseSpec | None = None
    shots: Shots | None = None
    """For each Pauli setting, on a chip. Left out, 10,000."""


class PredictResult(Document):
    outputs: _Matrices
    """A density matrix for each input; none if the last layer is given by its windows."""
    output_errors: _Matrices | None = None
    """On the rack: the standard error of each element's real part, and of its imaginary part."""
    windows: list[list[int]] | None = None
    """For a wide last layer, each pair of neighbours."""
    window_outputs: list[_Matrices] | None = None
    """A density matrix for each input and window."""
    window_errors: list[_Matrices] | None = None
    labels: list[int] | None = None
    """For a classifier, each input's likeliest class."""
    probabilities: list[list[float]] | None = None
    """By input and class. An outcome that is no class takes the rest."""
    probability_errors: list[list[float]] | None = None
    cut_error: float | None = None
    """Where light cones were cut off, an estimate of the largest error of an element."""
    chip_seconds: float
