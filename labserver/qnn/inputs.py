"""A network's inputs: states that are known, or circuits that a machine plays."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from labserver.quantum.algebra import Complex, Integer, Real, dagger
from labserver.quantum.windows import Windows
from labserver.specs.preparing import Part, root


class Prepared:
    """States that circuits make. As an array it is what is known of them: what was measured, once
    that has been done, and until then what the circuits are meant to make."""

    def __init__(
        self,
        mixtures: Sequence[Sequence[Part]],
        width: int,
        windows: Windows = (),
        source: Callable[[], Complex] | None = None,
    ) -> None:
        self.mixtures, self.width, self.windows, self._source = mixtures, width, windows, source

    def __len__(self) -> int:
        return len(self.mixtures)

    def __getitem__(self, rows: slice | Integer | Sequence[int]) -> "Prepared":
        chosen = np.arange(len(self))[rows]
        mixtures = [self.mixtures[row] for row in chosen]
        return Prepared(mixtures, self.width, self.windows, lambda: self.states[chosen])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Complex:
        return self.states

    @cached_property
    def states(self) -> Complex:
        """Set it to what was measured. Raises ValueError for circuits that cannot be computed."""
        if self._source:
            return self._source()
        return np.array([self._reduced(root(mixture, self.width)) for mixture in self.mixtures])

    @property
    def parts(self) -> list[Part]:
        return [part for mixture in self.mixtures for part in mixture]

    @property
    def weights(self) -> Real:
        """(states, parts)"""
        owners = np.repeat(range(len(self)), list(map(len, self.mixtures)))
        return np.asarray(
            (owners == np.arange(len(self))[:, None]) * [p.weight for p in self.parts]
        )

    def _reduced(self, columns: Complex) -> Complex:
        if not self.windows:
            return columns @ dagger(columns)
        tensor, size = columns.reshape((2,) * self.width + (-1,)), len(self.windows[0])
        roots = np.array(
            [np.moveaxis(tensor, w, range(size)).reshape(2**size, -1) for w in self.windows]
        )
        return np.asarray(roots @ dagger(roots))


Inputs: TypeAlias = Complex | Prepared
"""An array is (inputs, d, d); or for a network followed by windows, (inputs, qubits, 2, 2)."""


def circuit_counts(inputs: Inputs) -> list[int]:
    """How many circuits prepare each input."""
    return list(map(len, inputs.mixtures)) if isinstance(inputs, Prepared) else [1] * len(inputs)
