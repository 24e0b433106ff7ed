"""Tektronix AWGs: a disk, a waveform list, and what the channels play."""

from pathlib import PureWindowsPath
from typing import ClassVar

from drivers.simulated.clips import Clip, PlayedStep
from drivers.simulated.scpi import (
    SWITCH,
    ScpiError,
    ScpiInstrument,
    Setting,
    out_of_range,
    unknown,
)
from drivers.simulated.sequence_list import SequenceList, Step
from drivers.simulated.wfmx import StoredWaveform, parse_wfmx

_MIN_SAMPLES = 2400
_MEMORY_SAMPLES = 2_000_000_000
_LOGIC_THRESHOLD_V = 0.8


class Awg(ScpiInstrument):
    channels: ClassVar[int]
    markers: ClassVar[int]
    bits: ClassVar[int]
    max_rate_hz: ClassVar[float]
    max_vpp: ClassVar[float]

    def __init__(self) -> None:
        super().__init__()
        self.running = False
        self.files: dict[str, bytes] = {}
        self.waveforms: dict[str, StoredWaveform] = {}
        self._sequences = SequenceList(self.waveforms)
        self._assets: dict[int, tuple[str, int]] = {}
        self.settings = {
            "MMEM:CDIR": Setting("\\"),
            "INST:MODE": Setting("AWG", words=("AWG", "FGEN")),
            "CLOC:SRAT": Setting("1e9", (1490, self.max_rate_hz)),
            "CLOC:SOUR": Setting("INT", words=("INT", "EFIX", "EVAR", "EXT")),
            "OUTP:OFF": SWITCH,
            "OUTP#:STAT": SWITCH,
            "OUTP#:WVAL:ANAL:STAT": Setting("ZERO", words=("FIRS", "ZERO")),
            "SOUR#:VOLT": Setting("0.25", (0.25, self.max_vpp)),
            "SOUR#:DAC:RES": Setting(str(self.bits), (self.bits - self.markers, self.bits)),
            "SOUR#:MARK#:VOLT:HIGH": Setting("1.0", (-1.4, 1.75)),
            "SOUR#:MARK#:VOLT:LOW": Setting("0.0", (-1.4, 1.55)),
        }
        self._commands |= self._sequences.commands | {
            "MMEM:DATA": self.files.__setitem__,
            "MMEM:DEL": self._delete_file,
            "MMEM:OPEN": self._open,
            "WLIS:LIST?": lambda: '"' + ",".join(self.waveforms) + '"',
            "WLIS:WAV:DEL": self._delete_waveform,
            "SLIS:SEQ:DEL": self._delete_sequence,
            "SOUR#:CASS:SEQ": self._assign,
            "SOUR#:CASS:CLE": self._unassign,
            "AWGC:RUN": self._run,
            "AWGC:STOP": self._stop,
            "AWGC:RST?": self._run_state,
        }

    @property
    def sample_rate_hz(self) -> float:
        return self.number("CLOC:SRAT")

    def restart(self) -> None:
        super().restart()
        self._delete_sequence("ALL")
        self._delete_waveform("ALL")

    def is_live(self, channel: int) -> bool:
        return self.value("OUTP#:STAT", channel) == "1" and self.value("OUTP:OFF") == "0"

    def one_pass(self) -> tuple[list[PlayedStep], bool]:
        """The steps as played from the first, and whether the last leads back to the first."""
        if not self.running:
            return [], False
        steps = self._playing()
        outputs = {
            channel: (track, self._output_settings(channel))
            for channel, (_, track) in self._assets.items()
            if self.is_live(channel)
        }
        played: dict[int, PlayedStep] = {}
        index = 0
        while index < len(steps) and index not in played:
            step = steps[index]
            clips = {
                channel: Clip(waveform, *settings)
                for channel, (track, settings) in outputs.items()
                if not (waveform := self.waveforms[step.waveforms[track]]).is_silent
            }
            length = len(self.waveforms[step.waveforms[1]])
            played[index] = PlayedStep(length, step.repeats, step.waits, clips)
            index = index + 1 if step.go_to is None else step.go_to - 1
        return list(played.values()), index == 0

    def _output_settings(self, channel: int) -> tuple[float, int, int]:
        bits = int(self.number("SOUR#:DAC:RES", channel))
        live_markers = sum(
            1 << marker - 1
            for marker in range(1, self.bits - bits + 1)
            if self.number("SOUR#:MARK#:VOLT:LOW", channel, marker)
            < _LOGIC_THRESHOLD_V
            < self.number("SOUR#:MARK#:VOLT:HIGH", channel, marker)
        )
        return self.number("SOUR#:VOLT", channel), bits, live_markers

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
        self._assets = {
            c: asset for c, asset in self._assets.items() if asset[0] in self._sequences
        }

    def _assign(self, channel: int, sequence: str, track: str) -> None:
        if not (
            1 <= channel <= self.channels and 1 <= int(track) <= self._sequences[sequence].tracks
        ):
            raise out_of_range(f"track {track} on channel {channel}")
        self._stop()
        self._assets[channel] = sequence, int(track)

    def _unassign(self, channel: int) -> None:
        self._stop()
        self._assets.pop(channel, None)

    def _playing(self) -> list[Step]:
        names = {name for name, _ in self._assets.values()}
        if len(names) != 1 or self.value("INST:MODE") != "AWG":
            raise ScpiError(-221, "Settings conflict; the channels must play one sequence")
        return self._sequences[names.pop()].steps

    def _run(self) -> None:
        tracks = {1, *(track for _, track in self._assets.values())}
        for number, step in enumerate(self._playing(), start=1):
            names = [step.waveforms.get(track, "") for track in tracks]
            if not all(name in self.waveforms for name in names):
                raise ScpiError(-221, f"Settings conflict; step {number} lacks a waveform")
            if len({len(self.waveforms[name]) for name in names}) > 1:
                raise ScpiError(-221, f"Settings conflict; step {number} has unequal lengths")
        self.running = True

    def _stop(self) -> None:
        self.running = False

    def _run_state(self) -> str:
        return "0" if not self.running else "1" if self._playing()[0].waits else "2"


class AWG70002A(Awg):
    identity = "TEKTRONIX,AWG70002A,simulated,0"
    channels, markers, bits, max_rate_hz, max_vpp = 2, 2, 10, 25e9, 0.5


class AWG5208(Awg):
    identity = "TEKTRONIX,AWG5208,simulated,0"
    channels, markers, bits, max_rate_hz, max_vpp = 8, 4, 16, 2.5e9, 1.5
