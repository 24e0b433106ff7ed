"""An AWG's sequences, and the commands that write them."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import NamedTuple

from drivers.simulated.scpi import (
    ScpiError,
    Setting,
    out_of_range,
    short_form,
    unknown,
)

_MAX_STEPS = 16_383
_MAX_REPEATS = 2**20


@dataclass
class Step:
    waveforms: dict[int, str] = field(default_factory=dict)
    repeats: int = 1
    waits: bool = False
    go_to: int | None = None


class Sequence(NamedTuple):
    steps: list[Step]
    tracks: int


class SequenceList:
    def __init__(self, waveforms: Container[str]) -> None:
        """`waveforms` is the AWG's waveform list, as it stands at any time."""
        self._waveforms = waveforms
        self._sequences: dict[str, Sequence] = {}
        self.commands: dict[str, Callable[..., str | None]] = {
            "SLIS:SIZE?": lambda: str(len(self._sequences)),
            "SLIS:NAME?": self._sequence_name,
            "SLIS:SEQ:NEW": self._new_sequence,
            "SLIS:SEQ:STEP#:TASS#:WAV": self._set_waveform,
            "SLIS:SEQ:STEP#:RCO": self._set_repeats,
            "SLIS:SEQ:STEP#:WINP": self._set_wait,
            "SLIS:SEQ:STEP#:GOTO": self._set_go_to,
        }

    def __getitem__(self, name: str) -> Sequence:
        if name not in self._sequences:
            raise unknown("sequence", name)
        return self._sequences[name]

    def __contains__(self, name: str) -> bool:
        return name in self._sequences

    def delete(self, name: str) -> None:
        if name == "ALL":
            self._sequences.clear()
        elif self._sequences.pop(name, None) is None:
            raise unknown("sequence", name)

    def _sequence_name(self, number: str) -> str:
        if not 1 <= int(number) <= len(self._sequences):
            raise out_of_range(f"no sequence {number}")
        return f'"{list(self._sequences)[int(number) - 1]}"'

    def _new_sequence(self, name: str, steps: str, tracks: str = "1") -> None:
        if name in self._sequences:
            raise ScpiError(-293, f"Referenced name already exists; {name}")
        if not (1 <= int(steps) <= _MAX_STEPS and 1 <= int(tracks) <= 8):
            raise out_of_range(f"{steps} steps of {tracks} tracks")
        self._sequences[name] = Sequence([Step() for _ in range(int(steps))], int(tracks))

    def _step(self, sequence: str, number: int) -> Step:
        steps = self[sequence].steps
        if not 1 <= number <= len(steps):
            raise out_of_range(f"no step {number}")
        return steps[number - 1]

    def _set_waveform(self, step: int, track: int, sequence: str, waveform: str) -> None:
        if waveform not in self._waveforms:
            raise unknown("waveform", waveform)
        if not 1 <= track <= self[sequence].tracks:
            raise out_of_range(f"no track {track}")
        self._step(sequence, step).waveforms[track] = waveform

    def _set_repeats(self, step: int, sequence: str, count: str) -> None:
        repeats = 1 if count == "ONCE" else int(count)
        if not 1 <= repeats <= _MAX_REPEATS:
            raise out_of_range(f"{count} repeats")
        self._step(sequence, step).repeats = repeats

    def _set_wait(self, step: int, sequence: str, source: str) -> None:
        source = Setting("OFF", words=("OFF", "ATR")).parse(source)
        self._step(sequence, step).waits = source == "ATR"

    def _set_go_to(self, step: int, sequence: str, target: str) -> None:
        count = len(self[sequence].steps)
        words = {"NEXT": step + 1, "FIRS": 1, "LAST": count, "END": count + 1}
        if short_form(target) not in words:
            self._step(sequence, int(target))
        self._step(sequence, step).go_to = words.get(short_form(target)) or int(target)
