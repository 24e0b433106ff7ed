"""From the AWGs' outputs to what the qubits feel: mixing, switches, line responses, crosstalk."""

from collections.abc import Mapping
from operator import attrgetter

import numpy as np
from cachetools import LRUCache, cachedmethod
from numpy.typing import NDArray
from scipy.signal import firwin, lfilter, upfirdn

from drivers.simulated.clips import Clip
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import DRIVE_SAMPLES_PER_TICK, TICK_NS, Shot
from drivers.simulated.transmons import FRAME_GHZ, SUBSTEPS, Controls

_DECIMATION = DRIVE_SAMPLES_PER_TICK // SUBSTEPS
_SAMPLE_NS = TICK_NS / DRIVE_SAMPLES_PER_TICK
_FRAME_PERIOD = round(1 / (FRAME_GHZ * _SAMPLE_NS))
"""Samples in one turn of the frame."""
_CARRIER = np.array([[2.0, 0, -2, 0], [0, -2, 0, 2]])
"""The real and imaginary parts of 2 exp(-2 pi i FRAME_GHZ t), over that turn."""
_ALIGNMENT = _FRAME_PERIOD * _DECIMATION
_LOW_PASS = firwin(57, 2.2, window=("kaiser", 9.0), fs=1 / _SAMPLE_NS)
_LOW_PASS_LEAD = (len(_LOW_PASS) // 2 + _DECIMATION // 2) // _DECIMATION
"""In substeps. With this filter length, outputs fall on the sample in a substep's middle."""
_CACHE_BYTES = 32 * 2**20


class Cables:
    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self._qubits = list(chip.qubits.values())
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

    def controls(
        self, shot: Shot, biases_v: Mapping[str, float], hours: float, end: int
    ) -> Controls:
        """What each qubit feels from the start of a shot until tick `end`."""
        clips, length = shot.control.clips, shot.control.length
        flux_clips = tuple(clips.get(qubit.flux.channel) for qubit in self._qubits)
        biases = tuple(biases_v[qubit.flux.source] for qubit in self._qubits)
        drifts_khz = tuple(round(1e3 * qubit.drift_mhz_per_hour * hours) for qubit in self._qubits)
        frequencies = self._frequencies_ghz(flux_clips, length, biases, drifts_khz)

        channels = {qubit.drive.channel for qubit in self._qubits}
        lines = {channel: self._envelope_v(shot, channel, end) for channel in channels}
        rabi = np.empty((len(self._qubits), end * SUBSTEPS), dtype=np.complex64)
        for index, qubit in enumerate(self._qubits):
            coupling = self._coupling(index, clips.get(qubit.drive.switch.channel), length)
            np.multiply(lines[qubit.drive.channel], coupling[: end * SUBSTEPS], out=rabi[index])
        return Controls(frequencies[:, :end], rabi)

    @cachedmethod(attrgetter("_tuned"))
    def _frequencies_ghz(
        self,
        clips: tuple[Clip | None, ...],
        length: int,
        biases_v: tuple[float, ...],
        drifts_khz: tuple[int, ...],
    ) -> NDArray[np.float64]:
        pulses = np.zeros((len(clips), length))
        for row, clip, qubit in zip(pulses, clips, self._qubits, strict=True):
            if clip:
                volts, line = clip.volts(), qubit.flux
                volts += line.overshoot * _transient(volts, line.settling_ns) - (
                    1 + line.overshoot
                ) * _transient(volts, self._chip.awg_rise_ns)
                row[:] = line.quanta_per_v * volts
        quanta = self._crosstalk @ pulses
        for row, qubit, bias_v, drift_khz in zip(
            quanta, self._qubits, biases_v, drifts_khz, strict=True
        ):
            row += qubit.flux.offset_quanta + qubit.flux.bias_quanta_per_v * bias_v
            alpha = qubit.anharmonicity_mhz / 1e3
            row[:] = (qubit.max_ghz + alpha) * np.sqrt(np.abs(np.cos(np.pi * row))) - alpha
            row += drift_khz / 1e6
        # To 100 Hz, so that a line that has settled gives the very same samples again.
        return np.asarray(np.round(quanta, 7))

    def _envelope_v(self, shot: Shot, channel: int, end: int) -> NDArray[np.complex64]:
        """One drive line in the rotating frame, at each substep."""
        envelope = np.zeros(end * SUBSTEPS, dtype=np.complex64)
        sample = shot.drive_trigger * DRIVE_SAMPLES_PER_TICK
        sample += round(self._chip.drive_delay_ns / _SAMPLE_NS)
        for step in shot.drive:
            for repeat in range(step.repeats if channel in step.clips else 0):
                aligned, offset = divmod(sample + repeat * step.length, _ALIGNMENT)
                mixed = self._mix_down(step.clips[channel], offset)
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
        high = clip.marker(drive.switch.marker) if clip else np.zeros(length)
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
