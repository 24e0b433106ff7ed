"""The order of an acquisition's records, and how the digitiser is asked for them.

    references | the entries, shot after shot | references, the last of them signed

The signs spell a word that matches itself only when it is in its place. If the digitiser's last
records spell it, none before them was lost or added.
"""

from collections.abc import Sequence
from math import ceil
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from drivers.digitiser import IQ
from drivers.pace import REFERENCE_SHARE

References: TypeAlias = NDArray[np.complex128]
"""(records, all tones), with NaN where a record was not demodulated at a tone."""

_WORD = tuple(-1 if index.bit_count() % 2 else 1 for index in range(32))
"""The references' signs, a Thue-Morse word. It is long, as an excited qubit can look negated."""
_FEWEST_PASSES = 8


class Layout:
    def __init__(self, tones_ghz: Sequence[Sequence[float]], shots: int) -> None:
        """`tones_ghz` has the tones of each entry."""
        self._entries, self.shots = [tuple(tones) for tones in tones_ghz], shots
        self.tones_ghz = tuple(sorted({tone for tones in tones_ghz for tone in tones}))
        self._columns = [[self.tones_ghz.index(tone) for tone in tones] for tones in tones_ghz]
        # References must fill whole passes. With few shots a pass of all the entries is too dear,
        # so a pass is then one record, at every tone.
        self._is_by_entry = int(REFERENCE_SHARE * shots) >= _FEWEST_PASSES
        self.slots = self._entries if self._is_by_entry else [self.tones_ghz]
        """The tones of each record in one of the digitiser's passes."""
        self._data = shots * len(self._entries) // len(self.slots)
        fewest = max(_FEWEST_PASSES, 2 * ceil(len(_WORD) / len(self.slots)))
        references = max(fewest, int(REFERENCE_SHARE * self._data))
        self._lead = references // 2
        self.passes = self._data + references
        self.leading = self._lead * len(self.slots)
        """How many reference records come first."""
        self.trailing = references * len(self.slots) - self.leading
        self.word = _WORD

    @property
    def records(self) -> int:
        return self.passes * len(self.slots)

    def fits(self, blocks: Sequence[IQ]) -> bool:
        return [block.shape for block in blocks] == [(self.passes, len(s)) for s in self.slots]

    def references(self, blocks: Sequence[IQ]) -> tuple[References, References]:
        """The references before and after the entries, with the word's signs taken off."""
        shape = self.passes - self._data, len(self.slots), len(self.tones_ghz)
        passes = np.full(shape, np.nan, dtype=complex)
        columns = self._columns if self._is_by_entry else [list(range(len(self.tones_ghz)))]
        for slot, block in enumerate(blocks):
            passes[: self._lead, slot, columns[slot]] = block[: self._lead]
            passes[self._lead :, slot, columns[slot]] = block[self._lead + self._data :]
        records = passes.reshape(-1, len(self.tones_ghz))
        records[-len(self.word) :] *= np.array(self.word)[:, None]
        return records[: self.leading], records[self.leading :]

    def points(self, blocks: Sequence[IQ], gains: NDArray[np.complex128]) -> list[IQ]:
        """For each entry, its shots times the gain of each tone."""
        data = [block[self._lead : self._lead + self._data] for block in blocks]
        if not self._is_by_entry:
            count = len(self._entries)
            data = [data[0][entry::count, columns] for entry, columns in enumerate(self._columns)]
        if (gains == 1).all():
            return data
        factors = gains.astype(np.complex64)
        return [each * factors[columns] for each, columns in zip(data, self._columns, strict=True)]
