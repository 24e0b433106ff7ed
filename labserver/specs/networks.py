"""A network, and the earlier job that trained one."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from labserver import limits
from labserver.errors import InputError
from labserver.specs.base import Spec, Text, left_out_if_none, whole
from labserver.specs.noise import BackendName, NoiseSpec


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
    """The qubits of each layer, or each layer's width. A qubit may come again in a later layer,
    if the chip can reset it."""
    qubits: Annotated[list[_Names], _LAYER_COUNT] | None = left_out_if_none()
    """Beside widths: the qubits of each layer. Left out, the rack chooses them."""
    depth: Annotated[int, *whole(1, limits.DEPTH)] = 1
    """How often a perceptron repeats Rx, Rx, controlled phase."""
    perceptron: Literal["rotations", "unitary"] = "rotations"
    """`rotations` acts on two qubits (Pan et al.), and `unitary` on a layer and a qubit (Beer)."""

    @model_validator(mode="after")
    def _named_or_listed(self) -> Self:
        if (self.name is None) == (self.layers is None):
            raise ValueError("give either name or layers")
        if self.qubits is not None:
            if self.perceptron == "unitary":
                raise InputError("unitary perceptrons run on no qubits of the device", "qubits")
            if self.layers != (widths := [len(layer) for layer in self.qubits]):
                raise InputError(f"these qubits need layers: {widths}", "qubits")
        if self.perceptron == "unitary":
            if _names_or_widths(self.layers) == "names" or self.name is not None:
                raise InputError("unitary perceptrons need widths, such as [2, 3, 2]", "layers")
            if self.depth != 1:
                raise InputError("a unitary perceptron gains nothing by repeating", "depth")
        return self


NetworkField = Annotated[
    Annotated[Text, Tag("text")] | Annotated[NetworkSpec, Tag("mapping")],
    Discriminator(lambda value: "text" if isinstance(value, str) else "mapping"),
]


class EarlierJob(Spec):
    """A run of a `train` job. What it learnt is copied when the new job is submitted."""

    job: Annotated[int, *whole(1, limits.ID)]
    run: Annotated[int, *whole(0, limits.RESTARTS)] | None = None
    """The run's index. Left out, the best run."""


def is_unitary(network: NetworkSpec | str) -> bool:
    return isinstance(network, NetworkSpec) and network.perceptron == "unitary"


def check_unitary_backend(backend: BackendName, noise: NoiseSpec | None) -> None:
    if backend == "rack":
        raise InputError("unitary perceptrons run on ideal or noisy, not the rack", "backend")
    given = noise.model_dump(exclude_none=True).keys() if noise else set()
    if backend == "noisy" and given != {"neuron_strength"}:
        raise InputError("unitary perceptrons take neuron_strength, and nothing else", "noise")
