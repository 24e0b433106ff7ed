"""An AWG's sequences, and the commands that write them."""

from collections.abc import Callable, Container
from typing import NamedTuple

from drivers.simulated.scpi import ScpiError, conflict, out_of_range, unknown, word

_MAX_STEPS = 16_383
_MAX_REPEATS = 2**20
_STEP = "SLISt:SEQuence:STEP#"


class SequenceStep(NamedTuple):
    waveforms: tuple[str | None, ...]
    """For each track."""
    subsequence: str | None = None
    repeats: int | None = 1
    """None repeats for ever."""
    waits: bool = False
    go_to: int | None = None


class SequenceList:
    def __init__(self, waveforms: Container[str]) -> None:
        """`waveforms` is the AWG's waveform list, which it goes on changing."""
        self._waveforms = waveforms
        self._sequences: dict[str, list[SequenceStep]] = {}
        self.actions: dict[str, Callable[..., str | None]] = {
            f"{_STEP}:TASSet#:WAVeform": self._set_waveform,
            f"{_STEP}:TASSet:SEQuence": self._set_subsequence,
            f"{_STEP}:RCOunt": self._set_repeats,
            f"{_STEP}:WINPut": self._set_wait,
            f"{_STEP}:GOTO": self._set_go_to,
            "SLISt:SIZE?": lambda: str(len(self._sequences)),
            "SLISt:NAME?": self._sequence_name,
            "SLISt:SEQuence:NEW": self._new_sequence,
        }

    def __getitem__(self, name: str) -> list[SequenceStep]:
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
        self._sequences[name] = [SequenceStep((None,) * int(tracks))] * int(steps)

    def _step(self, sequence: str, number: int) -> SequenceStep:
        steps = self[sequence]
        if not 1 <= number <= len(steps):
            raise out_of_range(f"no step {number}")
        return steps[number - 1]

    def _set_waveform(self, number: int, track: int, sequence: str, waveform: str) -> None:
        if waveform not in self._waveforms:
            raise unknown("waveform", waveform)
        step = self._step(sequence, number)
        if not 1 <= track <= len(step.waveforms):
            raise out_of_range(f"no track {track}")
        waveforms = (*step.waveforms[: track - 1], waveform, *step.waveforms[track:])
        self[sequence][number - 1] = step._replace(waveforms=waveforms, subsequence=None)

    def _set_subsequence(self, number: int, sequence: str, inner: str) -> None:
        step = self._step(sequence, number)
        if len(self[inner][0].waveforms) != len(step.waveforms):
            raise conflict(f"{inner} has another number of tracks")
        self[sequence][number - 1] = step._replace(subsequence=inner)

    def _set_repeats(self, number: int, sequence: str, count: str) -> None:
        if count.isdecimal():
            repeats: int | None = int(count)
        else:
            repeats = {"ONCE": 1, "INF": None}[word(count, ("ONCE", "INFinite"))]
        if repeats is not None and not 1 <= repeats <= _MAX_REPEATS:
            raise out_of_range(f"{count} repeats")
        self[sequence][number - 1] = self._step(sequence, number)._replace(repeats=repeats)

    def _set_wait(self, number: int, sequence: str, source: str) -> None:
        waits = word(source, ("OFF", "ATRigger")) == "ATR"
        self[sequence][number - 1] = self._step(sequence, number)._replace(waits=waits)

    def _set_go_to(self, number: int, sequence: str, target: str) -> None:
        if target.isdecimal():
            go_to = int(target)
            self._step(sequence, go_to)
        else:
            count = len(self[sequence])
            places = {"NEXT": number + 1, "FIRS": 1, "LAST": count, "END": count + 1}
            go_to = places[word(target, ("NEXT", "FIRSt", "LAST", "END"))]
        self[sequence][number - 1] = self._step(sequence, number)._replace(go_to=go_to)
