"""What a network is trained to do."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labserver.errors import InputError
from labserver.specs import limits
from labserver.specs.base import Number, Spec, whole
from labserver.specs.fields import Hamiltonian, Matrix, State

Angles = Annotated[list[Number], Field(min_length=1)]
States = Annotated[list[State], Field(min_length=1, max_length=limits.INPUTS)]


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


class StatePairsTask(Spec):
    kind: Literal["state_pairs"]
    inputs: States
    outputs: States
    """One for each input."""


class RandomPairsTask(Spec):
    """Haar-random states, and what a Haar-random unitary makes of them, drawn from the seed."""

    kind: Literal["random_pairs"]
    pairs: Annotated[int, *whole(1, limits.INPUTS)]
    """Every run is tested on all of them."""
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


Task = Annotated[
    GroundStateTask | ChannelTask | StatePairsTask | RandomPairsTask, Field(discriminator="kind")
]
