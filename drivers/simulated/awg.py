"""What Tektronix AWGs have in common: a disk, a waveform list, and what the channels play."""

from collections.abc import Sequence
from functools import cache
from pathlib import PureWindowsPath
from typing import ClassVar, NamedTuple

from drivers.simulated.clips import Clip, Output, Passage, PlayedStep, Program
from drivers.simulated.scpi import ScpiError, ScpiInstrument, conflict, out_of_range, unknown, word
from drivers.simulated.sequence_list import SequenceList, SequenceStep
from drivers.simulated.wfmx import StoredWaveform, parse_wfmx

SAMPLE_RATE, CLOCK_SOURCE = "CLOCk:SRATe", "CLOCk:SOURce"
_OPEN, _ASSIGN, _RUN = "MMEMory:OPEN", "[:SOURce#]:CASSet:SEQuence", "AWGControl:RUN[:IMMediate]"
_MIN_SAMPLES = 2400
_MEMORY_SAMPLES = 2_000_000_000
_STARTING_MESSAGES = 1
"""For this many messages after it is told to run, it reads stopped and takes no trigger."""
_ANSWER_S = 0.1
"""How long an AWG that is playing is assumed to take over an answer."""


class _Asset(NamedTuple):
    """A track as it was when it was assigned. Later edits do not reach the channel."""

    sequence: str
    track: int
    steps: dict[str, list[SequenceStep]]
    """The steps of the sequence and of its subsequences, by name."""


class Awg(ScpiInstrument):
    channels: ClassVar[int]
    markers: ClassVar[int]
    bits: ClassVar[int]
    sequencing_option: ClassVar[str]
    overlapping_s: ClassVar[dict[str, float]] = {
        SAMPLE_RATE: 15.0,
        CLOCK_SOURCE: 15.0,
        _OPEN: 0.02,
        _ASSIGN: 0.1,
        _RUN: 0.2,
    }

    def __init__(self, options: Sequence[str] | None = None, has_reference: bool = True) -> None:
        super().__init__(options, has_reference)
        self.running = False
        self.current_step = 1
        self.starts = 0
        """How often it has been told to run."""
        self.answering_s = 0.0
        """How long it has kept its user waiting for answers since it began to play."""
        self._ready_at = 0
        """The first message that finds it ready."""
        self._is_forced = False
        """Whether a command has stood in for the trigger that its first step waits for."""
        self.files: dict[str, bytes] = {}
        self.waveforms: dict[str, StoredWaveform] = {}
        self._sequences = SequenceList(self.waveforms)
        self._assets: dict[int, _Asset] = {}
        if self.has(self.sequencing_option):
            self._actions = self._sequences.actions | self._actions
        self._actions |= {
            "MMEMory:DATA": self.files.__setitem__,
            "MMEMory:DELete": self._delete_file,
            _OPEN: self._open,
            "WLISt:LIST?": lambda: '"' + ",".join(self.waveforms) + '"',
            "WLISt:WAVeform:DELete": self._delete_waveform,
            "SLISt:SEQuence:DELete": self._delete_sequence,
            _ASSIGN: self._assign,
            "[:SOURce#]:CASSet?": self._asset_name,
            "[:SOURce#]:SCSTep?": lambda _: f'"{self.current_step}"',
            _RUN: self._run,
            "AWGControl:STOP[:IMMediate]": self._stop,
            "AWGControl:RSTate?": self._run_state,
            "TRIGger[:IMMediate]": self._force_trigger,
        }

    @property
    def sample_rate_hz(self) -> float:
        return self.number("CLOC:SRAT")

    @property
    def trigger_threshold_v(self) -> float:
        """Input A's threshold, as a level into 50 ohms. An open line doubles a pulse."""
        return self.number("TRIG:LEV") / (1 if self.value("TRIG:IMP") == "50" else 2)

    @property
    def is_slave(self) -> bool:
        """Whether it is set to follow a master through Tektronix's synchronisation ports."""
        return False

    def receive(self, message: bytes) -> None:
        unread = len(self.replies)
        super().receive(message)
        if len(self.replies) > unread and self.running and not self._is_waiting():
            self.answering_s += _ANSWER_S

    def reset(self) -> None:
        super().reset()
        self._delete_sequence("ALL")
        self._delete_waveform("ALL")

    def is_live(self, channel: int) -> bool:
        if channel > self.channels or self.value("OUTP:OFF") == "1":
            return False
        return self.value(f"OUTP{channel}") == "1"

    def offset_v(self, channel: int) -> float:
        is_passed = self.is_live(channel) and not self._output(channel).is_ac_coupled
        return self.number(f"SOUR{channel}:VOLT:OFFS") if is_passed else 0.0

    def program(self) -> Program:
        if not self.running:
            return Program()
        sequence, _, steps = self._playing()
        outputs = [
            (self._assets[channel].track, self._output(channel))
            if channel in self._assets and self.is_live(channel)
            else None
            for channel in range(1, self.channels + 1)
        ]

        @cache
        def played(names: tuple[str | None, ...], repeats: int) -> PlayedStep:
            stored = [self.waveforms[name or ""] for name in names]
            clips = (each and Clip(stored[each[0] - 1], each[1]) for each in outputs)
            audible = tuple(
                clip if clip and not clip.waveform.is_silent else None for clip in clips
            )
            return PlayedStep(len(stored[0]), repeats, audible)

        passages: dict[int, Passage] = {}
        number = 1
        while number <= len(steps[sequence]) and number not in passages:
            step = steps[sequence][number - 1]
            inner = steps[step.subsequence] if step.subsequence else [step]
            body = tuple(played(each.waveforms, each.repeats or 1) for each in inner)
            repeats = (step.repeats or 1) if step.subsequence else 1
            passages[number] = Passage(number, body, repeats, self._waits(number, steps[sequence]))
            number = number if step.repeats is None else step.go_to or number + 1
        turn = list(passages).index(number) if number in passages else len(passages)
        in_order = tuple(passages.values())
        return Program(in_order[:turn], in_order[turn:])

    def _dac_gain(self, channel: int) -> float:
        return 1.0

    def _output(self, channel: int) -> Output:
        source = f"SOUR{channel}"
        bits = int(self.value(f"{source}:DAC:RES"))
        markers = (f"{source}:MARK{marker}:VOLT" for marker in range(1, self.bits - bits + 1))
        return Output(
            self.number(f"{source}:VOLT") * self._dac_gain(channel),
            bits,
            self.value(f"OUTP{channel}:PATH").startswith("AC"),
            tuple((self.number(f"{each}:LOW"), self.number(f"{each}:HIGH")) for each in markers),
        )

    def _delete_file(self, name: str) -> None:
        if self.files.pop(name, None) is None:
            raise ScpiError(-256, f"File name not found; {name}")

    def _open(self, path: str) -> None:
        file = PureWindowsPath(path)
        if file.name not in self.files:
            raise ScpiError(-256, f"File name not found; {file.name}")
        try:
            waveform = parse_wfmx(self.files[file.name])
        except ValueError as error:
            raise ScpiError(-250, f"Mass storage error; {error}") from error
        if len(waveform) < _MIN_SAMPLES:
            raise out_of_range(f"a waveform needs {_MIN_SAMPLES} samples, not {len(waveform)}")
        if len(waveform) + sum(map(len, self.waveforms.values())) > _MEMORY_SAMPLES:
            raise ScpiError(-225, "Out of memory")
        self.waveforms[file.stem] = waveform

    def _delete_waveform(self, name: str) -> None:
        self._stop()
        if name == "ALL":
            self.waveforms.clear()
        elif self.waveforms.pop(name, None) is None:
            raise unknown("waveform", name)

    def _delete_sequence(self, name: str) -> None:
        self._stop()
        self._sequences.delete(name)
        for channel, asset in list(self._assets.items()):
            if not all(each in self._sequences for each in asset.steps):
                self._unassign(channel)

    def _assign(self, channel: int, sequence: str, track: str) -> None:
        steps = self._sequences[sequence]
        if not (1 <= channel <= self.channels and 1 <= int(track) <= len(steps[0].waveforms)):
            raise out_of_range(f"track {track} on channel {channel}")
        inner = {step.subsequence for step in steps if step.subsequence}
        if any(step.subsequence for name in inner for step in self._sequences[name]):
            raise conflict("a subsequence holds a subsequence")
        self._stop()
        copies = {name: list(self._sequences[name]) for name in {sequence, *inner}}
        self._assets[channel] = _Asset(sequence, int(track), copies)

    def _unassign(self, channel: int) -> None:
        self._stop()
        self._assets.pop(channel, None)

    def _asset_name(self, channel: int) -> str:
        asset = self._assets.get(channel)
        return f'"{asset.sequence},{asset.track}"' if asset else '""'

    def _playing(self) -> _Asset:
        if self.value("INST:MODE") != "AWG":
            raise conflict("it is a function generator")
        first, *others = self._assets.values() or [None]
        if first is None or any(other and other.steps != first.steps for other in others):
            raise conflict("the channels must play one sequence")
        return first

    def _run(self) -> None:
        for steps in self._playing().steps.values():
            for names in {step.waveforms for step in steps if not step.subsequence}:
                if not all(name in self.waveforms for name in names):
                    raise conflict("a step lacks a waveform")
                if len({len(self.waveforms[name or ""]) for name in names}) > 1:
                    raise conflict("a step has waveforms of unequal lengths")
        self.running, self.current_step, self.answering_s = True, 1, 0.0
        self.starts += 1
        self._ready_at, self._is_forced = self.messages + _STARTING_MESSAGES, False

    def _stop(self) -> None:
        self.running = False

    def _run_state(self) -> str:
        if not self.running or self.messages < self._ready_at:
            return "0"
        self._playing()
        return "1" if self._is_waiting() else "2"

    def _force_trigger(self, trigger: str = "ATR") -> None:
        if word(trigger, ("ATRigger", "BTRigger")) == "ATR" and self._run_state() == "1":
            self._is_forced = True

    def _is_waiting(self) -> bool:
        sequence, _, steps = next(iter(self._assets.values()))
        return self._waits(self.current_step, steps[sequence])

    def _waits(self, number: int, steps: Sequence[SequenceStep]) -> bool:
        return steps[number - 1].waits and not (number == 1 and self._is_forced)
