"""What a network is trained to do."""

from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, Tag, model_validator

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
    whole,
)
from labserver.specs.fields import Hamiltonian, Matrix, State
from labserver.specs.values import decode_hamiltonian

Angles = Annotated[list[Number], Field(min_length=1)]
States = Annotated[list[State], Field(min_length=1, max_length=limits.INPUTS)]


class GroundStateTask(Spec):
    kind: Literal["ground_state"]
    hamiltonian: Hamiltonian
    mitigation: Literal["purify", "zne"] | None = left_out_if_none()
    """`purify` trains on the energy of the output's dominant eigenvector. `zne` extrapolates the
    trained energy to twirled gates without noise. Both report the raw energy too."""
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


class Target(Spec):
    """The channel to learn, in exactly one of four forms."""

    parameters: Angles | None = None
    """The same network, noiseless, at these angles."""
    unitary: Matrix | None = None
    kraus: Annotated[list[Matrix], Field(min_length=1)] | None = None
    outputs: States | None = None
    """The target state for each input."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of parameters, unitary, kraus and outputs")
        return self


class ChannelTask(Spec):
    kind: Literal["channel"]
    inputs: States
    target: Target


class StatePairsTask(Spec):
    kind: Literal["state_pairs"]
    inputs: States
    outputs: States
    """The target state for each input."""


class TestPairs(Spec):
    """States that training never sees."""

    inputs: States
    outputs: States | None = None
    """The target state for each input. Left out, the target channel's output."""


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
    inputs: States | None = None
    """Left out, all zeros."""


_BuiltIn = GroundStateTask | ChannelTask | StatePairsTask | RandomPairsTask
TaskSpec = Annotated[
    Annotated[Annotated[_BuiltIn, Field(discriminator="kind")], Tag("built_in")]
    | Annotated[PluginTaskSpec, Tag("plugin")],
    built_in_or_plugin(_BuiltIn),
]
