"""Plays entries on a Tektronix AWG as one looping sequence.

A waveform is named by its content, so it is stored once however many steps play it, and is not
sent again while the AWG still holds it. The steps are written by SCPI, because a .seqx file
would carry a copy of the waveform for each of them. Other people's waveforms are left alone.
"""

import time
from collections import OrderedDict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base

from drivers.errors import InstrumentError, StationError, instrument_faults
from drivers.ports import Port
from drivers.safety import switch_off_awg
from drivers.sequence_table import PREFIX, Channel, Row, Track, tabulate
from sequences.program import Step

_SEQUENCE = "labserver"
_SPARE_SAMPLES = 4_000_000
"""How much to keep of waveforms that the present sequence does not play."""
_COMMANDS_PER_WRITE = 64
_ARMING_TIMEOUT_S = 30.0
_LONGEST_ERROR_QUEUE = 100


class Sequencer:
    def __init__(
        self,
        awg: TektronixAWG70000Base,
        ports: Mapping[str, Port],
        sample_rate_hz: float,
        *,
        triggered: bool,
    ) -> None:
        """With `triggered`, each entry waits for trigger input A."""
        self._awg, self._triggered = awg, triggered
        self._lines = {(port.channel, port.marker): line for line, port in ports.items()}
        if len(self._lines) < len(ports):
            raise StationError(f"two lines are wired to the same output of {awg.name}")
        self._outputs = {port.channel: port.output for port in ports.values()}
        self._markers = {c: max(m for d, m in self._lines if d == c) for c in self._outputs}
        self._stored: OrderedDict[str, int] = OrderedDict()
        self._rows: list[Row] = []
        self.bytes_sent = 0
        self._set_up(sample_rate_hz)

    def load(self, entries: Sequence[Sequence[Step]]) -> None:
        channels = [self._channel(number) for number in self._outputs]
        rows, tracks = tabulate(entries, channels, triggered=self._triggered)
        if rows == self._rows:
            return
        self.stop()
        for track, name in tracks.items():
            if name not in self._stored:
                self._upload(track, name)
            self._stored[name] = track.length
            self._stored.move_to_end(name)
        self._delete_sequence()
        self._send(list(self._commands(rows)))
        for number, output in enumerate(self._outputs.values(), start=1):
            output.setSequenceTrack(_SEQUENCE, number)
        self._evict(keep=len(tracks))
        self._check("loading the sequence")
        self._rows = rows

    def start(self) -> None:
        for output in self._outputs.values():
            output.state.set(1)
        # The stock driver's own wait never times out.
        self._awg.play(wait_for_running=False)
        deadline = time.monotonic() + _ARMING_TIMEOUT_S
        while self._awg.run_state.get() == "Stopped":
            self._check("starting")
            if time.monotonic() > deadline:
                raise InstrumentError(f"{self._awg.name} did not start in {_ARMING_TIMEOUT_S:g} s")
            time.sleep(0.02)

    def stop(self) -> None:
        self._awg.stop()

    def _set_up(self, sample_rate_hz: float) -> None:
        awg = self._awg
        awg.write("*CLS")
        switch_off_awg(awg)
        awg.mode.set("AWG")
        awg.sample_rate.set(sample_rate_hz)
        for channel, output in self._outputs.items():
            # Each marker takes one bit from the DAC.
            output.resolution.set((16 if awg.model == "5208" else 10) - self._markers[channel])
            output.hold.set("ZERO")
        self._delete_sequence()
        for name in awg.waveformList:
            if name.startswith(PREFIX):
                self._delete_waveform(name)
        # The files of left-over waveforms may be gone already, which is no fault.
        awg.write("*CLS")

    def _channel(self, number: int) -> Channel:
        lines = (self._lines.get((number, marker)) for marker in range(self._markers[number] + 1))
        return Channel(float(self._outputs[number].awg_amplitude.cache.get()), tuple(lines))

    def _upload(self, track: Track, name: str) -> None:
        data = np.zeros((len(track.waveforms), track.length))
        for row, waveform in zip(data, track.waveforms, strict=True):
            if waveform is not None:
                row[:] = waveform.samples
        # The stock driver would pack NaN, and only logs a warning about clipping.
        peak_v = np.abs(data[0]).max()
        if not peak_v <= track.full_scale_vpp / 2:
            raise ValueError(
                f"samples reach {peak_v:.4f} V, but {self._awg.name} is set to "
                f"{track.full_scale_vpp:g} V peak to peak"
            )
        file = self._awg.makeWFMXFile(data if len(data) > 1 else data[0], track.full_scale_vpp)
        with instrument_faults(f"sending a waveform to {self._awg.name}"):
            self._awg.sendWFMXFile(file, f"{name}.wfmx")
            self._awg.loadWFMXFile(f"{name}.wfmx")
        self.bytes_sent += len(file)
        self._check("loading a waveform")

    def _commands(self, rows: list[Row]) -> Iterator[str]:
        yield f'SLIS:SEQ:NEW "{_SEQUENCE}",{len(rows)},{len(self._outputs)}'
        for number, row in enumerate(rows, start=1):
            step = f"SLIS:SEQ:STEP{number}"
            for track, name in enumerate(row.names, start=1):
                yield f'{step}:TASS{track}:WAV "{_SEQUENCE}","{name}"'
            if row.repeats > 1:
                yield f'{step}:RCO "{_SEQUENCE}",{row.repeats}'
            if row.waits:
                yield f'{step}:WINP "{_SEQUENCE}",ATR'
        yield f'SLIS:SEQ:STEP{len(rows)}:GOTO "{_SEQUENCE}",FIRST'

    def _send(self, commands: list[str]) -> None:
        for first in range(0, len(commands), _COMMANDS_PER_WRITE):
            message = ";:".join(commands[first : first + _COMMANDS_PER_WRITE])
            self._awg.write(message)
            self.bytes_sent += len(message)
        self._awg.ask("*OPC?")

    def _delete_sequence(self) -> None:
        self._rows = []
        if _SEQUENCE in self._awg.sequenceList:
            for output in self._outputs.values():
                output.clear_asset()
            self._awg.delete_sequence_from_list(_SEQUENCE)

    def _evict(self, keep: int) -> None:
        """Delete the least recently played waveforms, but not the last `keep`."""
        spare = list(self._stored)[:-keep]
        total = sum(self._stored[name] for name in spare)
        for name in spare:
            if total <= _SPARE_SAMPLES:
                break
            total -= self._stored.pop(name)
            self._delete_waveform(name)

    def _delete_waveform(self, name: str) -> None:
        self._awg.write(f'WLISt:WAVeform:DELete "{name}";:MMEMory:DELete "{name}.wfmx"')

    def _check(self, doing: str) -> None:
        errors = []
        for _ in range(_LONGEST_ERROR_QUEUE):
            reply = self._awg.ask("SYSTem:ERRor?").strip()
            if reply.partition(",")[0].lstrip("+") == "0":
                break
            errors.append(reply)
        if errors:
            shown = "; ".join(list(dict.fromkeys(errors))[:3])
            raise InstrumentError(f"{self._awg.name} reported errors while {doing}: {shown}")
