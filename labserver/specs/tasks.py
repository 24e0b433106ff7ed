"""What a network is trained to do."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, PrivateAttr, Tag, model_validator

from labserver import limits
from labserver.errors import InputError
from labserver.quantum.algebra import Complex
from labserver.quantum.pauli import PauliSum
from labserver.readers.hamiltonians import parse_hamiltonian
from labserver.specs.base import (
    Number,
    PluginSpec,
    Spec,
    built_in_or_plugin,
    left_out_if_none,
    real,
    whole,
)
from labserver.specs.fields import Hamiltonian, Matrix
from labserver.specs.networks import EarlierJob
from labserver.specs.states import Qasm, State, States
from labserver.specs.values import decode_hamiltonian

Angles = Annotated[list[Number], Field(min_length=1)]
_Labels = Annotated[list[Annotated[int, *whole(0, 2**limits.WIDTH - 1)]], Field(min_length=1)]
_Lower = Annotated[
    Annotated[EarlierJob, Tag("earlier")] | Annotated[State, Tag("state")],
    Discriminator(
        lambda v: (
            "earlier"
            if isinstance(v, EarlierJob) or (isinstance(v, dict) and "job" in v)
            else "state"
        )
    ),
]


def _one_each(inputs: list[object], values: Sequence[object], field: str) -> None:
    if len(values) != len(inputs):
        raise InputError(
            f"expected one for each of the {len(inputs)} inputs, got {len(values)}", field
        )


class HamiltonianTask(Spec):
    kind: str
    hamiltonian: Hamiltonian
    _terms: PauliSum | None = PrivateAttr(default=None)

    @model_validator(mode="after")
    def _read_terms(self) -> Self:
        """Parse the Hamiltonian, which a spec stores as text, so that no runner has to."""
        if isinstance(self.hamiltonian, str):
            self._terms = parse_hamiltonian(self.hamiltonian)
        return self

    @property
    def terms(self) -> PauliSum | None:
        """None for a Hamiltonian that was given as a matrix."""
        return self._terms

    def matrix(self, qubits: int) -> Complex:
        """The Hamiltonian on this many qubits. Raises ValueError if it does not fit them."""
        return decode_hamiltonian(self._terms or self.hamiltonian, qubits)


class GroundStateTask(HamiltonianTask):
    kind: Literal["ground_state"]
    mitigation: Literal["purify", "zne"] | None = left_out_if_none()
    """`purify` trains on the energy of the output's dominant eigenvector. `zne` extrapolates the
    trained energy to twirled gates without noise. Both report the raw energy too."""
    orthogonal_to: Annotated[list[_Lower], Field(min_length=1, max_length=63)] | None = (
        left_out_if_none()
    )
    """For an excited state: the states below it, or the jobs that found them."""


class ThermalStateTask(HamiltonianTask):
    kind: Literal["thermal_state"]
    temperature: Annotated[float, *real(gt=0, le=limits.MAGNITUDE)]
    """In the Hamiltonian's unit of energy."""


class Labelled(Spec):
    inputs: States
    labels: _Labels
    """The class of each input, from 0. Class k is outcome k of the last layer."""

    @model_validator(mode="after")
    def _one_label_each(self) -> Self:
        _one_each(self.inputs, self.labels, "labels")
        return self


class ClassifyTask(Labelled):
    kind: Literal["classify"]
    validation: Labelled | None = None

    @model_validator(mode="after")
    def _every_class(self) -> Self:
        for label in sorted(set(range(max(2, self.classes))).difference(self.labels)):
            raise InputError(f"labels count from 0, and no input has the label {label}", "labels")
        if self.validation and (label := max(self.validation.labels)) >= self.classes:
            raise InputError(f"no training input has the label {label}", "validation.labels")
        return self

    @property
    def classes(self) -> int:
        return max(self.labels) + 1


class TestPairs(Spec):
    """States that training never sees."""

    inputs: States
    outputs: States | None = None
    """The target state for each input. Left out, the target channel's output."""


class Target(Spec):
    """The channel to learn, in exactly one form."""

    parameters: Angles | None = None
    """The same network, noiseless, at these angles."""
    unitary: Matrix | None = None
    kraus: Annotated[list[Matrix], Field(min_length=1)] | None = None
    outputs: States | None = None
    """The target state for each input."""
    qasm: Qasm | None = left_out_if_none()
    """A circuit on the input layer. On the rack or a machine it is played, and measured."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of parameters, unitary, kraus, outputs and qasm")
        return self


class ChannelTask(Spec):
    kind: Literal["channel"]
    inputs: States
    target: Target
    validation: TestPairs | None = left_out_if_none()


class StatePairsTask(Spec):
    kind: Literal["state_pairs"]
    inputs: States
    outputs: States
    """The target state for each input."""
    validation: TestPairs | None = left_out_if_none()


class RandomPairsTask(Spec):
    """Haar-random states, and what a Haar-random unitary makes of them, drawn from the seed."""

    kind: Literal["random_pairs"]
    pairs: Annotated[int, *whole(1, limits.INPUTS)]
    """The number of pairs. Every run is tested on all of them."""
    train_on: Annotated[int, *whole(1, limits.INPUTS)] | None = None
    """How many of them training sees. Left out, all."""
    corrupted: Annotated[int, *whole(0, limits.INPUTS)] = 0
    """How many of those are replaced by two unrelated states."""

    @model_validator(mode="after")
    def _enough_pairs(self) -> Self:
        if self.training_pairs > self.pairs:
            raise InputError(f"there are only {self.pairs} pairs", "train_on")
        if self.corrupted > self.training_pairs:
            raise InputError(f"training sees only {self.training_pairs} pairs", "corrupted")
        return self

    @property
    def training_pairs(self) -> int:
        return self.train_on or self.pairs


class PluginTaskSpec(PluginSpec):
    """A plug-in's name as `kind`, with its own fields."""

    inputs: States | None = None
    """Left out, all zeros."""


_BuiltIn = (
    GroundStateTask
    | ChannelTask
    | StatePairsTask
    | RandomPairsTask
    | ClassifyTask
    | ThermalStateTask
)
TaskSpec = Annotated[
    Annotated[Annotated[_BuiltIn, Field(discriminator="kind")], Tag("built_in")]
    | Annotated[PluginTaskSpec, Tag("plugin")],
    built_in_or_plugin(_BuiltIn),
]
