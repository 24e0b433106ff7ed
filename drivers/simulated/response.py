"""Draws the records of many shots from what the feed line can send back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from drivers.simulated.chance import STEPS, Levels, Steps, normals, steps
from drivers.simulated.transmons import LEVELS

Trace: TypeAlias = NDArray[np.complex128]

JUMP_TIMES = 16
"""A relaxation happens in the middle of one of this many parts of the record."""
HISTORIES = JUMP_TIMES + 1
"""For each level: a jump at each of those times, or none."""
_AT_ONCE = 4
"""The joint level of so many qubits fits in a byte."""
_VISIBLE = 0.02
"""A qubit's jumps are drawn only if they can move a record by this share of the noise."""


class Draws(NamedTuple):
    """All that chance decides about some shots. The last axis of each array is the shots."""

    levels: Levels
    """For each qubit."""
    noise: Steps
    """For each sample, two a shot: I and Q."""
    jumps: Steps
    """For each qubit whose relaxation would show."""


class _Jumps(NamedTuple):
    """One qubit's relaxation during the record. Each shot makes one draw out of STEPS."""

    below: NDArray[np.uint16]
    """For each level: a draw below this is a jump."""
    qubit: int
    lifetime: float
    changes: NDArray[np.complex64]
    """(samples, LEVELS * HISTORIES), against a record with no jump."""

    def add_to(self, records: NDArray[np.complex64], levels: Levels, draws: Steps) -> None:
        which = np.flatnonzero(draws < self.below.take(levels[self.qubit]))
        level = levels[self.qubit, which].astype(int)
        when = -self.lifetime * np.log1p(draws[which] / -STEPS) / level
        columns = HISTORIES * level + (JUMP_TIMES * when).astype(int)
        for record, change in zip(records, self.changes, strict=True):
            record[which] += change[columns]


@dataclass(frozen=True, eq=False)
class Response:
    """A record is `ground`, plus one column of `changes` for each qubit, plus noise."""

    ground: Trace
    """(samples,)"""
    changes: Sequence[NDArray[np.complexfloating[Any, Any]]]
    """For each qubit: (samples, LEVELS, HISTORIES)"""
    lifetimes: Sequence[float]
    """For each qubit: T1, in lengths of the record."""
    noise_v: NDArray[np.float64]
    """(samples,)"""

    def summed(self, weights: Trace) -> "Response":
        """The response of a digitiser that returns weighted sums in place of samples."""
        changes = [np.tensordot(weights.T, change, axes=1) for change in self.changes]
        noise_v = np.sqrt(self.noise_v**2 @ np.abs(weights) ** 2)
        return Response(self.ground @ weights, changes, self.lifetimes, noise_v)

    def draw(self, levels: Levels, rng: np.random.Generator) -> Draws:
        """For shots in which the qubits have these levels."""
        samples, count = len(self.noise_v), levels.shape[1]
        noise = steps(1, samples * 2 * count, rng).reshape(samples, 2 * count)
        return Draws(levels, noise, steps(len(self._jumps), count, rng))

    def records(self, *drawn: Draws) -> NDArray[np.complex64]:
        """(samples, shots), for the shots of each of `drawn` in turn."""
        levels, noise, jumps = (np.concatenate(each, axis=-1) for each in zip(*drawn, strict=True))
        noise_v = normals(noise)
        noise_v *= self.noise_v.astype(np.float32)[:, None]
        records = noise_v.view(np.complex64)
        for some, table in self._without_jumps:
            joint = np.zeros(levels.shape[1], np.int8)
            for row in levels[some]:
                joint = LEVELS * joint + row
            records += table.take(joint, axis=1)
        for qubit, draws in zip(self._jumps, jumps, strict=True):
            qubit.add_to(records, levels, draws)
        return records

    @cached_property
    def _without_jumps(self) -> list[tuple[slice, NDArray[np.complex64]]]:
        """A few qubits at a time, and their share of a record: (samples, their joint levels)."""
        tables = []
        for first in range(0, len(self.changes) or 1, _AT_ONCE):
            some, table = slice(first, first + _AT_ONCE), self.ground[:, None] * (first == 0)
            for change in self.changes[some]:
                table = (table[:, :, None] + change[:, None, :, -1]).reshape(len(table), -1)
            tables.append((some, table.astype(np.complex64)))
        return tables

    @cached_property
    def _jumps(self) -> list[_Jumps]:
        found = []
        for qubit, (changes, t1) in enumerate(zip(self.changes, self.lifetimes, strict=True)):
            jumps = (changes - changes[..., -1:]).reshape(len(changes), -1).astype(np.complex64)
            if np.linalg.norm(jumps, axis=0).max() > _VISIBLE * self.noise_v.min():
                below = np.rint((STEPS - 1) * -np.expm1(-np.arange(LEVELS) / t1)).astype(np.uint16)
                found.append(_Jumps(below, qubit, t1, jumps))
        return found
