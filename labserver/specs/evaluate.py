"""The `evaluate` job."""

from typing import Annotated, Literal

from pydantic import Field

from labserver import limits
from labserver.specs.base import Document, JobBase, Shots
from labserver.specs.fields import Hamiltonian
from labserver.specs.machines import BackendName
from labserver.specs.networks import NetworkField
from labserver.specs.noise import NoiseSpec
from labserver.specs.states import States
from labserver.specs.tasks import Angles


class EvaluateJob(JobBase):
    kind: Literal["evaluate"]
    backend: BackendName = "rack"
    network: NetworkField
    parameters: Angles
    inputs: States | None = None
    """Left out, all zeros."""
    observables: Annotated[list[Hamiltonian], Field(min_length=1, max_length=limits.OBSERVABLES)]
    """Operators on the last layer, each written as a Hamiltonian is."""
    gradient: bool = False
    """By backpropagation where states are computed, and else by parameter shift."""
    shots: Shots | None = None
    """For each circuit, on a chip. Left out, 1,000."""
    noise: NoiseSpec | None = None


class EvaluateResult(Document):
    values: list[list[float]]
    """By input and observable."""
    errors: list[list[float]]
    """Their standard errors. Where they are computed, zero, or the error from cut light cones."""
    gradients: list[list[list[float]]] | None = None
    """By input, observable and angle."""
    gradient_errors: list[list[list[float]]] | None = None
    """Where they are measured."""
    chip_seconds: float
