"""From the AWGs' outputs to what the qubits feel: mixing, switches, line responses, crosstalk."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cachedmethod
from numpy.typing import NDArray
from scipy.signal import firwin, lfilter, upfirdn

from drivers.simulated.clips import Clip
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import DRIVE_SAMPLES_PER_TICK, TICK_NS, Burst, Shot
from drivers.simulated.transmons import FRAME_GHZ, SUBSTEPS, Controls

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
_AC_COUPLING_NS = 16.0
"""The time constant of an AWG's AC path, which passes 10 MHz and up."""


class Steady(NamedTuple):
    """For each qubit: what stays the same throughout an acquisition."""

    biases_v: tuple[float, ...]
    offsets_v: tuple[float, ...]
    """The offset of each qubit's flux channel."""
    drifts_khz: tuple[int, ...]


class Cables:
    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self._qubits = list(chip.qubits.values())
        self._delays_ns = {host: awg.delay_ns for host, awg in chip.drive_awgs.items()}
        self._drive_lines = [(q.drive.awg or chip.drive_awg, q.drive.channel) for q in self._qubits]
        self._crosstalk = np.array(
            [
                [
                    1.0 if other == name else q.flux.crosstalk.get(other, 0.0)
                    for other in chip.qubits
                ]
                for name, q in chip.qubits.items()
            ]
        )
        self._mixed, self._switched, self._tuned = (
            LRUCache[object, NDArray[np.generic]](_CACHE_BYTES, attrgetter("nbytes"))
            for _ in range(3)
        )

    def controls(self, shot: Shot, steady: Steady, drive_gain: float, end: int) -> Controls:
        """What each qubit feels from the start of a shot until tick `end`."""
        control, frequencies = shot.control, self.frequencies_ghz(shot, steady)
        bursts = dict(zip(self._delays_ns, shot.bursts, strict=True))
        envelopes = {
            (host, channel): self._envelope_v(bursts[host], channel, self._delays_ns[host], end)
            for host, channel in set(self._drive_lines)
        }
        rabi = np.empty((len(self._qubits), end * SUBSTEPS), dtype=np.complex64)
        is_open = np.empty((len(self._qubits), end), dtype=bool)
        for index, (qubit, line) in enumerate(zip(self._qubits, self._drive_lines, strict=True)):
            gate = control.clip(qubit.drive.switch.channel) if qubit.drive.switch else None
            coupling = self._coupling(index, gate, control.length)
            np.multiply(envelopes[line], coupling[: end * SUBSTEPS], out=rabi[index])
            least = _AJAR * qubit.drive.rabi_mhz_per_v / 1e3
            is_open[index] = coupling[: end * SUBSTEPS : SUBSTEPS].real > least
        rabi *= np.float32(drive_gain)
        return Controls(frequencies[:, :end], rabi, is_open)

    def frequencies_ghz(self, shot: Shot, steady: Steady) -> NDArray[np.float64]:
        """(qubits, ticks), through the whole of a shot's control step."""
        clips = tuple(shot.control.clip(qubit.flux.channel) for qubit in self._qubits)
        return self._frequencies_ghz(clips, shot.control.length, steady)

    @cachedmethod(attrgetter("_tuned"))
    def _frequencies_ghz(
        self, clips: tuple[Clip | None, ...], length: int, steady: Steady
    ) -> NDArray[np.float64]:
        pulses = np.zeros((len(clips), length))
        for row, clip, qubit, offset_v in zip(
            pulses, clips, self._qubits, steady.offsets_v, strict=True
        ):
            line = qubit.flux
            row += line.quanta_per_v * offset_v
            if clip:
                volts = clip.volts()
                if clip.output.is_ac_coupled:
                    volts = _transient(volts, _AC_COUPLING_NS)
                volts += line.overshoot * _transient(volts, line.settling_ns) - (
                    1 + line.overshoot
                ) * _transient(volts, self._chip.awg_rise_ns)
                row += line.quanta_per_v * volts
        quanta = self._crosstalk @ pulses
        for row, qubit, bias_v, drift_khz in zip(
            quanta, self._qubits, steady.biases_v, steady.drifts_khz, strict=True
        ):
            row += qubit.flux.offset_quanta + qubit.flux.bias_quanta_per_v * bias_v
            alpha = qubit.anharmonicity_mhz / 1e3
            row[:] = (qubit.max_ghz + alpha) * np.sqrt(np.abs(np.cos(np.pi * row))) - alpha
            row += drift_khz / 1e6
        # To 100 Hz, so that a line that has settled gives the very same samples again.
        return np.asarray(np.round(quanta, 7))

    def _envelope_v(
        self, burst: Burst | None, channel: int, delay_ns: float, end: int
    ) -> NDArray[np.complex64]:
        """One drive line in the rotating frame, at each substep."""
        envelope = np.zeros(end * SUBSTEPS, dtype=np.complex64)
        if burst is None:
            return envelope
        sample = burst.trigger * DRIVE_SAMPLES_PER_TICK + round(delay_ns / _SAMPLE_NS)
        for step in burst.steps:
            clip = step.clip(channel)
            for repeat in range(step.repeats if clip else 0):
                aligned, offset = divmod(sample + repeat * step.length, _ALIGNMENT)
                mixed = self._mix_down(clip, offset)
                first = aligned * _FRAME_PERIOD - _LOW_PASS_LEAD
                mixed, first = mixed[max(0, -first) :], max(0, first)
                room = max(0, len(envelope) - first)
                if mixed[room + round(40 / TICK_NS) * SUBSTEPS :].any():
                    raise NotSimulatedError("the simulated chip cannot be driven during readout")
                envelope[first : first + len(mixed)] += mixed[:room]
            sample += step.length * step.repeats
        return envelope

    @cachedmethod(attrgetter("_mixed"))
    def _mix_down(self, clip: Clip, offset: int) -> NDArray[np.complex64]:
        """e(t), where the voltage is Re[e(t) exp(2 pi i FRAME_GHZ t)]."""
        volts = np.concatenate([np.zeros(offset), clip.volts()])
        carrier = np.tile(_CARRIER, len(volts) // _FRAME_PERIOD + 1)[:, : len(volts)]
        real, imaginary = upfirdn(_LOW_PASS, volts * carrier, down=_DECIMATION)
        return np.asarray(real + 1j * imaginary, dtype=np.complex64)

    @cachedmethod(attrgetter("_switched"))
    def _coupling(self, index: int, clip: Clip | None, length: int) -> NDArray[np.complex64]:
        """A qubit's Rabi frequency in GHz for each volt on its line, through its switch."""
        drive, edge_ns = self._qubits[index].drive, self._chip.switch_edge_ns
        if drive.switch is None:
            return np.full(length * SUBSTEPS, drive.rabi_mhz_per_v / 1e3, np.complex64)
        marker = drive.switch.marker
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


def _transient(volts: NDArray[np.float64], time_ns: float) -> NDArray[np.float64]:
    """The output of a filter whose step response is exp(-t / time_ns), averaged over each tick."""
    decay = np.exp(-TICK_NS / time_ns)
    mean = (1 - decay) * time_ns / TICK_NS
    return np.asarray(lfilter([mean, -mean], [1, -decay], volts))
