"""Which qubits the state holds at each tick. It has room for four."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from operator import attrgetter
from typing import Self, TypeAlias

import numpy as np
from cachetools import LRUCache, cachedmethod
from numpy.typing import NDArray

from drivers.simulated.exchange import Approach
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import TICK_NS
from drivers.simulated.transmons import SUBSTEPS, Controls

Flags: TypeAlias = NDArray[np.bool_]

MOST_AT_ONCE = 4
_DRIVEN_GHZ = 1e-3
"""A Rabi frequency above what leaks through a closed switch."""
_NEAR_GHZ = 0.13
"""A neighbour that comes this near to a resonance is followed, if there is room."""
_TOO_NEAR_GHZ = 0.03
_LONGEST_CROSSING_NS = 4.0
"""A neighbour that is too near for longer at a time must be followed."""
_CACHE_BYTES = 8 * 2**20


class NoRoomError(Exception):
    """More qubits matter at once than one density matrix can hold."""


class Follower:
    """Chooses the qubits to follow. Shots that differ only in their angles share the work."""

    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self._chosen = LRUCache[object, Flags](_CACHE_BYTES, attrgetter("nbytes"))

    def followed(
        self, controls: Controls, probed: Flags, approaches: Sequence[Approach] = ()
    ) -> Flags:
        """(qubits, ticks). `probed` marks the qubits that are read out at the end."""
        # A qubit that meets its resonator counts as driven then.
        meeting = np.zeros(controls.frequencies_ghz.shape, bool)
        for approach in approaches:
            meeting[approach.qubit, approach.start] = True
        if (parked_below_ghz := self._chip.parked_below_ghz) is None:
            driven = (controls.is_open & (controls.rabi_ghz[:, ::SUBSTEPS] != 0)) | meeting
            return self._by_encounters(_Spans.of(driven, probed), controls.frequencies_ghz)
        live = _unparked(parked_below_ghz, controls, probed, meeting)
        _require_room(live)
        return live

    @cachedmethod(
        attrgetter("_chosen"),
        key=lambda _, spans, frequencies_ghz: (spans, sha256(frequencies_ghz.tobytes()).digest()),
    )
    def _by_encounters(self, spans: "_Spans", frequencies_ghz: NDArray[np.float64]) -> Flags:
        """The driven qubits, and any that comes near a resonance with one that may be excited."""
        chip, length = self._chip, frequencies_ghz.shape[1]
        is_driven = np.less(spans.starts, length)
        _require_room(spans.flags(length))
        gaps = {pair: _gaps_ghz(chip, pair, frequencies_ghz) for pair in chip.couplings_ghz}
        while (wider := _with_encounter(spans, gaps, is_driven)) is not None:
            spans = wider
        return _filled(spans.flags(length))


def _unparked(parked_below_ghz: float, controls: Controls, probed: Flags, meeting: Flags) -> Flags:
    """The qubits that are not parked, or that hold a state which is needed later."""
    length = controls.frequencies_ghz.shape[1]
    strength = np.abs(controls.rabi_ghz[:, ::SUBSTEPS])
    driven = (strength > _DRIVEN_GHZ) | meeting
    live = (controls.frequencies_ghz > parked_below_ghz) | driven
    for qubit in np.flatnonzero(driven.any(axis=1)):
        until = length if probed[qubit] else length - live[qubit, ::-1].argmax()
        live[qubit, driven[qubit].argmax() : until] = True
    anything = strength.any(axis=0) | meeting.any(axis=0)
    # Nothing happens to the resting state until the first pulse.
    live[:, : max(anything.argmax() - 1, 0) if anything.any() else length] = False
    return live


@dataclass(frozen=True)
class _Spans:
    """Each qubit may be excited from its start on, and matters until its end."""

    starts: tuple[int, ...]
    ends: tuple[int, ...]

    @classmethod
    def of(cls, driven: Flags, probed: Flags) -> Self:
        """From a qubit's first pulse to its last, or to the end if it is read out."""
        length, is_driven = driven.shape[1], driven.any(axis=1)
        last = np.where(is_driven, length - driven[:, ::-1].argmax(axis=1), 0)
        return cls(
            tuple(np.where(is_driven, driven.argmax(axis=1), length).tolist()),
            tuple(np.where(probed, length, last).tolist()),
        )

    def covering(self, pair: tuple[int, int], start: int, end: int) -> Self:
        return type(self)(
            starts=tuple(min(t, start) if q in pair else t for q, t in enumerate(self.starts)),
            ends=tuple(max(t, end) if q in pair else t for q, t in enumerate(self.ends)),
        )

    @property
    def crowd(self) -> int:
        spans = list(zip(self.starts, self.ends, strict=True))
        return max(sum(start <= tick < end for start, end in spans) for tick in self.starts)

    def flags(self, length: int) -> Flags:
        live = np.zeros((len(self.starts), length), bool)
        for row, start, end in zip(live, self.starts, self.ends, strict=True):
            row[start:end] = True
        return live


def _with_encounter(
    spans: _Spans, gaps_ghz: dict[tuple[int, int], NDArray[np.float64]], driven: Flags
) -> _Spans | None:
    """The spans, widened for the weightiest encounter that they miss and have room for.

    A driven qubit's encounters weigh most, and then those that dwell longest on a resonance.
    """
    missed = []
    for pair, all_gaps in gaps_ghz.items():
        start = min(spans.starts[qubit] for qubit in pair)
        gaps = all_gaps[start : max(spans.ends[qubit] for qubit in pair)]
        if len(ticks := start + np.flatnonzero(gaps < _NEAR_GHZ)):
            wider = spans.covering(pair, int(ticks[0]), int(ticks[-1]) + 1)
            if wider != spans:
                clear = np.flatnonzero(np.concatenate([[True], gaps >= _TOO_NEAR_GHZ, [True]]))
                dwell_ns = TICK_NS * int(np.diff(clear).max() - 1)
                missed.append((bool(driven[list(pair)].any()), dwell_ns, -gaps.min(), wider))
    for is_direct, dwell_ns, _, wider in sorted(missed, key=lambda each: each[:3], reverse=True):
        if wider.crowd <= MOST_AT_ONCE:
            return wider
        if is_direct and dwell_ns > _LONGEST_CROSSING_NS:
            raise NoRoomError
    return None


def _gaps_ghz(
    chip: Chip, pair: tuple[int, int], frequencies_ghz: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The gap to the pair's nearest resonance: |10> with |01>, or |11> with |20> or |02>."""
    qubits = list(chip.qubits.values())
    first, second = (qubits[qubit].anharmonicity_mhz / 1e3 for qubit in pair)
    detuning = frequencies_ghz[pair[0]] - frequencies_ghz[pair[1]]
    return np.asarray(np.abs([detuning, detuning - first, detuning + second]).min(axis=0))


def _filled(live: Flags) -> Flags:
    """While there is room, a qubit stays after it is needed, and comes before it is."""
    anyone = live.any(axis=0)
    during = live[:, anyone.argmax() :] if anyone.any() else live[:, :0]
    for view in (during, during[:, ::-1]):
        for row in view:
            if row.any():
                end = len(row) - row[::-1].argmax()
                is_full = view[:, end:].sum(axis=0) >= MOST_AT_ONCE
                row[end : end + is_full.argmax() if is_full.any() else None] = True
    return live


def _require_room(live: Flags) -> None:
    if live.sum(axis=0).max(initial=0) > MOST_AT_ONCE:
        raise NoRoomError
