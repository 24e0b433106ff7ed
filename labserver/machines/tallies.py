"""Counts of a register too wide for a table of every outcome."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from labserver.quantum.algebra import Integer, qubit_count


class Tally(NamedTuple):
    bits: NDArray[np.uint8]
    """(outcomes that were recorded, qubits)"""
    counts: Integer

    @classmethod
    def of_table(cls, table: Integer) -> Self:
        (outcomes,), places = table.nonzero(), np.arange(qubit_count(len(table)))[::-1]
        return cls((outcomes[:, None] >> places & 1).astype(np.uint8), table[outcomes])

    @classmethod
    def of_strings(cls, counts: Mapping[str, int]) -> Self:
        bits = np.frombuffer("".join(counts).encode(), np.uint8) - np.uint8(ord("0"))
        return cls(bits.reshape(len(counts), -1), np.array(list(counts.values())))

    @classmethod
    def joined(cls, tallies: Sequence["Tally"]) -> Self:
        return cls(*map(np.concatenate, zip(*tallies, strict=True)))

    def outcomes(self, windows: Integer) -> Integer:
        """(windows, qubits) -> (recorded, windows): what each window's qubits read, as a number."""
        return np.asarray(self.bits[:, windows] @ (1 << np.arange(windows.shape[1])[::-1]))

    def tables(self, windows: Integer) -> Integer:
        """(windows, 2^qubits)"""
        size = 2 ** windows.shape[1]
        cells = (self.outcomes(windows) + size * np.arange(len(windows))).ravel()
        counts = np.bincount(cells, self.counts.repeat(len(windows)), size * len(windows))
        return counts.astype(np.int64).reshape(-1, size)

    def table(self) -> Integer:
        return np.asarray(self.tables(np.arange(self.bits.shape[1])[None])[0])
