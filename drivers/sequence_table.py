"""Entries -> the rows of an AWG's sequence, and the waveforms that they name."""

import hashlib
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from drivers.errors import StationError
from sequences.program import Step, Waveform

MAX_STEPS = 16_383
_MAX_REPEATS = 2**20
PREFIX = "labserver_"


class Track(NamedTuple):
    """One step on one channel: the analogue waveform, then each marker's. None is all zeros."""

    length: int
    full_scale_vpp: float
    waveforms: tuple[Waveform | None, ...]

    @property
    def name(self) -> str:
        content = (self.length, self.full_scale_vpp, [w and w.digest for w in self.waveforms])
        return PREFIX + hashlib.sha256(repr(content).encode()).hexdigest()[:20]


class Row(NamedTuple):
    names: tuple[str, ...]
    repeats: int
    waits: bool


class Channel(NamedTuple):
    full_scale_vpp: float
    lines: tuple[str | None, ...]
    """On the analogue output, then on each marker."""


def tabulate(
    entries: Sequence[Sequence[Step]], channels: Sequence[Channel], *, triggered: bool
) -> tuple[list[Row], dict[Track, str]]:
    """The rows, and each track's name. With `triggered`, an entry's first row waits."""
    wired = {line for channel in channels for line in channel.lines}
    rows, tracks = [], dict[Track, str]()

    @cache
    def names_of(length: int, by_line: tuple[tuple[str, Waveform], ...]) -> tuple[str, ...]:
        waveforms: dict[str | None, Waveform] = dict(by_line)
        if unwired := {line for line, _ in by_line} - wired:
            raise StationError(f"the station wires nothing to line {min(unwired)}")
        played = (Track(length, vpp, tuple(map(waveforms.get, lines))) for vpp, lines in channels)
        return tuple(tracks.get(t) or tracks.setdefault(t, t.name) for t in played)

    for entry in entries:
        for index, step in enumerate(entry):
            if not 1 <= step.repeats <= _MAX_REPEATS:
                raise ValueError(f"expected 1 to {_MAX_REPEATS} repeats, got {step.repeats}")
            names = names_of(step.length, tuple(step.waveforms.items()))
            rows.append(Row(names, step.repeats, triggered and index == 0))
    if not 1 <= len(rows) <= MAX_STEPS:
        raise ValueError(f"expected 1 to {MAX_STEPS} sequence steps, got {len(rows)}")
    return rows, tracks
