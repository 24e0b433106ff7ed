"""A network, and the earlier job that trained one."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from labserver import limits
from labserver.errors import InputError
from labserver.specs.base import Spec, Text, as_any_of, left_out_if_none, unicode, whole


def _names_or_widths(layers: Any) -> str:
    named = isinstance(layers, list) and any(isinstance(layer, list) for layer in layers)
    return "names" if named else "widths"


_LAYER_COUNT = Field(min_length=2, max_length=limits.LAYERS)
_Names = Annotated[list[Text], Field(min_length=1, max_length=limits.LAYER_QUBITS)]
_Width = Annotated[int, *whole(1, limits.LAYER_QUBITS)]
Layers = Annotated[
    Annotated[list[_Names], _LAYER_COUNT, Tag("names")]
    | Annotated[list[_Width], _LAYER_COUNT, Tag("widths")],
    Discriminator(_names_or_widths),
]


_Qubit = Annotated[int, *whole(0, limits.LAYER_QUBITS - 1)]
_Edges = Annotated[list[tuple[_Qubit, _Qubit]], Field(min_length=1, max_length=limits.EDGES)]


class QasmPerceptron(Spec):
    qasm: Annotated[str, Field(max_length=limits.PERCEPTRON_CHARACTERS), AfterValidator(unicode)]
    """An OpenQASM 3 circuit on two qubits, the source first. Its `input float`s are its angles."""


_Perceptron = Annotated[
    Annotated[Literal["rotations", "general", "unitary"], Tag("named")]
    | Annotated[QasmPerceptron, Tag("circuit")],
    Discriminator(lambda value: "circuit" if isinstance(value, dict | Spec) else "named"),
]


class NetworkSpec(Spec):
    name: Text | None = None
    """One of the device's networks. A job may give the name alone."""
    layers: Layers | None = None
    """The qubits of each layer, or each layer's width. A qubit may come again in a later layer,
    if the chip can reset it."""
    qubits: Annotated[list[_Names], _LAYER_COUNT] | None = left_out_if_none()
    """Beside widths: the qubits of each layer. Left out, the rack or the machine chooses."""
    depth: Annotated[int, *whole(1, limits.DEPTH)] = 1
    """How often each edge repeats its perceptron, each time with new angles."""
    perceptron: _Perceptron = Field("rotations", json_schema_extra=as_any_of)
    """`rotations` is Rx on two qubits and a controlled phase (Pan et al.), and `general` has any
    rotation for each Rx. `unitary` is any gate on a whole layer and one qubit (Beer et al.)."""
    edges: Annotated[list[_Edges], Field(min_length=1, max_length=limits.LAYERS)] | None = (
        left_out_if_none()
    )
    """For each layer after the first, its [source, target] pairs in the order played. They count
    from 0, and may come again. Left out, every pair."""
    fan_in: _Width | None = left_out_if_none()
    """In place of `edges`: joins each qubit to this many nearest ones of the layer before."""
    period: _Width | None = left_out_if_none()
    """Perceptrons whose targets are this far apart in a layer share their angles."""

    @model_validator(mode="after")
    def _named_or_listed(self) -> Self:
        if (self.name is None) == (self.layers is None):
            raise ValueError("give either name or layers")
        if self.edges and self.fan_in:
            raise InputError("give either edges or fan_in", "fan_in")
        if self.perceptron == "unitary":
            self._check_unitary()
        if self.qubits and self.layers != (widths := [len(layer) for layer in self.qubits]):
            raise InputError(f"these qubits need layers: {widths}", "qubits")
        return self

    def _check_unitary(self) -> None:
        if self.name is not None or not all(isinstance(each, int) for each in self.layers or ()):
            raise InputError("unitary perceptrons need widths, such as [2, 3, 2]", "layers")
        if max(self.widths) > limits.WIDTH:
            raise InputError(f"unitary perceptrons need widths of at most {limits.WIDTH}", "layers")
        if self.depth != 1:
            raise InputError("a unitary perceptron gains nothing by repeating", "depth")
        for field in ("edges", "fan_in", "period"):
            if getattr(self, field):
                raise InputError("a unitary perceptron acts on the whole layer before it", field)

    @property
    def named_qubits(self) -> list[list[str]]:
        """Each layer's qubits; empty if it names none."""
        return self.qubits or [layer for layer in self.layers or () if isinstance(layer, list)]

    @property
    def widths(self) -> tuple[int, ...]:
        return tuple(n if isinstance(n, int) else len(n) for n in self.layers or ())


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
