"""Steps -> the rows of an AWG's sequences, and the waveforms that they name."""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from drivers.errors import StationError
from sequences.program import Segment, Waveform

_MAX_ROWS = 16_383
MAX_STEPS = _MAX_ROWS - 1
"""The most steps in the entries of one acquisition. The rack needs one row for itself."""
MAX_REPEATS = 2**20
PREFIX = "labserver_"


class Channel(NamedTuple):
    full_scale_vpp: float
    lines: tuple[str | None, ...]
    """The line on the analogue output, then the line on each marker."""
    delays: tuple[int, ...]
    """The delay of each of those lines, in samples."""


class Track(NamedTuple):
    """One step on one channel: the analogue waveform, then each marker's. None is all zeros."""

    length: int
    full_scale_vpp: float
    waveforms: tuple[Waveform | None, ...]
    delays: tuple[int, ...]

    @property
    def name(self) -> str:
        digests = [waveform and waveform.digest for waveform in self.waveforms]
        content = self.length, self.full_scale_vpp, digests, self.delays
        return PREFIX + hashlib.sha256(repr(content).encode()).hexdigest()[:20]


class Row(NamedTuple):
    """One row of a sequence. The defaults are those of a new sequence on the AWG."""

    waveforms: tuple[str, ...] = ()
    """The waveform on each track. Empty if the row plays a subsequence."""
    subsequence: str | None = None
    repeats: int | None = 1
    """None repeats for ever."""
    waits: bool = False
    go_to: int | None = None


class Table:
    """The sequences that one AWG needs for an acquisition. The last one added is played."""

    def __init__(self, channels: Sequence[Channel], others: Collection[str]) -> None:
        """`others` are the lines that are rightly not on this AWG."""
        self.sequences: dict[str, list[Row]] = {}
        self.tracks: dict[Track, str] = {}
        self._channels = channels
        self._known = {line for channel in channels for line in channel.lines} | set(others)
        self._names = cache(self._name_tracks)

    def rows(self, steps: Iterable[Segment]) -> list[Row]:
        rows = []
        for step in steps:
            if not 1 <= step.repeats <= MAX_REPEATS:
                raise ValueError(f"expected 1 to {MAX_REPEATS} repeats, got {step.repeats}")
            names = self._names(step.length, tuple(step.waveforms.items()))
            rows.append(Row(names, repeats=step.repeats))
        return rows

    def add(self, role: str, rows: list[Row]) -> str:
        """Add a sequence and return its name.

        The name holds its length, so one of that name can be edited in place.
        """
        if not 1 <= len(rows) <= _MAX_ROWS:
            raise ValueError(f"expected 1 to {_MAX_ROWS} sequence steps, got {len(rows)}")
        name = f"{PREFIX}{role}_{len(rows)}"
        self.sequences[name] = rows
        return name

    def _name_tracks(
        self, length: int, by_line: tuple[tuple[str, Waveform], ...]
    ) -> tuple[str, ...]:
        waveforms: dict[str | None, Waveform] = dict(by_line)
        if unwired := {line for line, _ in by_line} - self._known:
            raise StationError(f"the station wires nothing to line {min(unwired)}")
        played = (
            Track(length, vpp, tuple(map(waveforms.get, lines)), delays)
            for vpp, lines, delays in self._channels
        )
        return tuple(self.tracks.get(t) or self.tracks.setdefault(t, t.name) for t in played)
