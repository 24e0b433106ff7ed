"""From the AWGs' outputs to what the qubits feel: the drives, through their switches, and flux."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np
from cachetools import LRUCache, cachedmethod
from numpy.typing import NDArray
from scipy.signal import firwin, upfirdn

from drivers.simulated.clips import Clip
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.flux import Clips, Loops, Real, Steady
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import DRIVE_SAMPLES_PER_TICK, TICK_NS, Shot
from drivers.simulated.transmons import FRAME_GHZ, SUBSTEPS, Controls, Matrix

_DECIMATION = DRIVE_SAMPLES_PER_TICK // SUBSTEPS
_SAMPLE_NS = TICK_NS / DRIVE_SAMPLES_PER_TICK
_FRAME_PERIOD = round(1 / (FRAME_GHZ * _SAMPLE_NS))
"""Samples in one turn of the frame."""
_CARRIER = np.array([[2.0, 0, -2, 0], [0, -2, 0, 2]])
"""The real and imaginary parts of 2 exp(-2 pi i FRAME_GHZ t), over that turn."""
_ALIGNMENT = _FRAME_PERIOD * _DECIMATION
_LOW_PASS = firwin(57, 3.8, window=("kaiser", 9.0), fs=1 / _SAMPLE_NS)
_LOW_PASS_LEAD = (len(_LOW_PASS) // 2 + _DECIMATION // 2) // _DECIMATION
"""The filter's lead in substeps. Its outputs fall on the sample in the middle of a substep."""
_CACHE_BYTES = 32 * 2**20
_SWITCH_THRESHOLD_V = 0.8
_AJAR = 0.1
"""A switch that passes this share of a pulse counts as open."""


class Cables:
    def __init__(self, chip: Chip) -> None:
        self._chip, self.loops = chip, Loops(chip)
        self._qubits = list(chip.qubits.values())
        self._delays_ns = {host: awg.delay_ns for host, awg in chip.drive_awgs.items()}
        self._drive_lines = [(q.drive.awg or chip.drive_awg, q.drive.channel) for q in self._qubits]
        self._mixed, self._switched, self._tuned = (
            LRUCache[object, NDArray[np.generic]](_CACHE_BYTES, attrgetter("nbytes"))
            for _ in range(3)
        )

    def controls(self, shot: Shot, steady: Steady, drive_gain: float, end: int) -> Controls:
        """What each qubit feels from the start of a shot until tick `end`."""
        frequencies = self.frequencies_ghz(shot, steady)
        envelopes = {line: self._envelope_v(shot, line, end) for line in set(self._drive_lines)}
        rabi = np.empty((len(self._qubits), end * SUBSTEPS), dtype=np.complex64)
        is_open = np.empty((len(self._qubits), end), dtype=bool)
        for index, (qubit, line) in enumerate(zip(self._qubits, self._drive_lines, strict=True)):
            coupling = self.coupling(shot, index)
            np.multiply(envelopes[line], coupling[: end * SUBSTEPS], out=rabi[index])
            least = _AJAR * qubit.drive.rabi_mhz_per_v / 1e3
            is_open[index] = coupling[: end * SUBSTEPS : SUBSTEPS].real > least
        rabi *= np.float32(drive_gain)
        return Controls(frequencies[:, :end], rabi, is_open)

    def frequencies_ghz(self, shot: Shot, steady: Steady) -> NDArray[np.float64]:
        """(qubits, ticks), through the whole of a shot's control step."""
        return self._frequencies_ghz(self.loops.clips(shot.control), shot.control.length, steady)

    def drives_v(self, shot: Shot, index: int, end: int) -> Iterator[tuple[int, Matrix]]:
        """Each waveform on a qubit's line until tick `end`: its first substep, and its envelope."""
        return self._drives_v(shot, self._drive_lines[index], end)

    def coupling(self, shot: Shot, index: int) -> Matrix:
        """A qubit's Rabi frequency in GHz for each volt on its line, at each substep."""
        drive, length = self._qubits[index].drive, shot.control.length
        if drive.switch is None:
            return np.broadcast_to(np.complex64(drive.rabi_mhz_per_v / 1e3), length * SUBSTEPS)
        gate = shot.control.clip(drive.switch.channel)
        return self._through_switch(index, gate, drive.switch.marker, length)

    @cachedmethod(attrgetter("_tuned"))
    def _frequencies_ghz(self, clips: Clips, length: int, steady: Steady) -> Real:
        pulses, frequencies = self.loops.pulses(clips), np.empty((len(self._qubits), length))
        for index, row in enumerate(frequencies):
            row[:] = self.loops.frequency_ghz(index, pulses, steady)
        return frequencies

    def _envelope_v(self, shot: Shot, line: tuple[str, int], end: int) -> Matrix:
        """One drive line in the rotating frame, at each substep."""
        envelope = np.zeros(end * SUBSTEPS, dtype=np.complex64)
        for first, mixed in self._drives_v(shot, line, end):
            envelope[first : first + len(mixed)] += mixed
        return envelope

    def _drives_v(
        self, shot: Shot, line: tuple[str, int], end: int
    ) -> Iterator[tuple[int, Matrix]]:
        host, channel = line
        if (burst := shot.bursts[list(self._delays_ns).index(host)]) is None:
            return
        sample = burst.trigger * DRIVE_SAMPLES_PER_TICK + round(self._delays_ns[host] / _SAMPLE_NS)
        for step in burst.steps:
            clip = step.clip(channel)
            for repeat in range(step.repeats if clip else 0):
                aligned, offset = divmod(sample + repeat * step.length, _ALIGNMENT)
                mixed = self._mix_down(clip, offset)
                first = aligned * _FRAME_PERIOD - _LOW_PASS_LEAD
                mixed, first = mixed[max(0, -first) :], max(0, first)
                room = max(0, end * SUBSTEPS - first)
                if mixed[room + round(40 / TICK_NS) * SUBSTEPS :].any():
                    raise NotSimulatedError("the simulated chip cannot be driven during readout")
                yield first, mixed[:room]
            sample += step.length * step.repeats

    @cachedmethod(attrgetter("_mixed"))
    def _mix_down(self, clip: Clip, offset: int) -> NDArray[np.complex64]:
        """e(t), where the voltage is Re[e(t) exp(2 pi i FRAME_GHZ t)]."""
        volts = np.concatenate([np.zeros(offset), clip.volts()])
        carrier = np.tile(_CARRIER, len(volts) // _FRAME_PERIOD + 1)[:, : len(volts)]
        real, imaginary = upfirdn(_LOW_PASS, volts * carrier, down=_DECIMATION)
        return np.asarray(real + 1j * imaginary, dtype=np.complex64)

    @cachedmethod(attrgetter("_switched"))
    def _through_switch(self, index: int, clip: Clip | None, marker: int, length: int) -> Matrix:
        drive, edge_ns = self._qubits[index].drive, self._chip.switch_edge_ns
        high = clip.marker_above(marker, _SWITCH_THRESHOLD_V) if clip else np.zeros(length)
        # A linear edge is the marker's mean over the edge's duration.
        ticks_ns, high_ns = np.arange(length + 1) * TICK_NS, np.cumsum(np.r_[0, high]) * TICK_NS
        times_ns = (np.arange(length * SUBSTEPS) + 0.5) * TICK_NS / SUBSTEPS - drive.switch_delay_ns
        later, earlier = (
            np.interp(times_ns + h, ticks_ns, high_ns) for h in (edge_ns / 2, -edge_ns / 2)
        )
        opening = np.round((later - earlier) / edge_ns, 6)
        leak = 10 ** (-self._chip.switch_isolation_db / 20)
        return np.asarray(drive.rabi_mhz_per_v / 1e3 * (leak + (1 - leak) * opening), np.complex64)
