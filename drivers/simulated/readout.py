"""From a readout pulse and the qubits' populations to the voltage at the digitiser.

Each resonator is a notch on one feed line, pulled by its qubit's level. A qubit may relax once
during the record. The JPA's gain is flat across the band, and nothing saturates.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray
from scipy.signal import lfilter, resample_poly

from drivers.simulated.clips import Clip
from drivers.simulated.parameters import Amplifier, Chip, Transmon
from drivers.simulated.playback import TICK_NS, Shot
from drivers.simulated.response import HISTORIES, JUMP_TIMES, Response, Trace
from drivers.simulated.transmons import LEVELS

_PROBED_MHZ = 5.0
_MAX_GAIN = 1e3


class Chain(NamedTuple):
    """The settings of the instruments along the readout line. A source that is off is None."""

    lo_ghz: float | None
    pump_ghz: float | None
    pump_dbm: float
    bias_v: float


class Record(NamedTuple):
    """All that can come back after one trigger."""

    response: Response
    populations: NDArray[np.float64]


class FeedLine:
    def __init__(self, chip: Chip) -> None:
        self._line, self._qubits = chip.readout, list(chip.qubits.values())
        self._resonators_ghz = np.array([qubit.resonator.frequency_ghz for qubit in self._qubits])
        self._pulses = lru_cache(maxsize=32)(_pulse)
        self._responses = LRUCache[object, Response](32)
        self._probed = LRUCache[object, NDArray[np.bool_]](32)

    def pulse(self, shot: Shot, samples: int) -> tuple[int, Trace]:
        """The tick at which the tones start, and I + iQ for each tick of the record."""
        i, q = (shot.control.clips.get(c) for c in (self._line.i_channel, self._line.q_channel))
        return self._pulses(i, q, shot.readout_trigger, round(samples / TICK_NS))

    def probed(self, pulse: Trace, chain: Chain) -> NDArray[np.bool_]:
        """Which resonators the pulse has a tone for."""
        key = pulse.tobytes(), chain.lo_ghz
        if key not in self._probed:
            power = np.abs(np.fft.fft(pulse * np.hanning(len(pulse))))
            tones_ghz = np.fft.fftfreq(len(pulse), TICK_NS)[power > 0.05 * power.max()]
            distances = np.abs(self._resonators_ghz[:, None] - (chain.lo_ghz or 0) - tones_ghz)
            self._probed[key] = (distances < _PROBED_MHZ / 1e3).any(axis=1)
        return self._probed[key]

    def response(self, pulse: Trace, chain: Chain, qubits_ghz: Mapping[int, float]) -> Response:
        """`qubits_ghz` has the frequency of each qubit that may be excited."""
        rounded = {qubit: round(frequency, 3) for qubit, frequency in qubits_ghz.items()}
        key = pulse.tobytes(), chain, tuple(rounded.items())
        if key not in self._responses:
            self._responses[key] = self._respond(pulse, chain, rounded)
        return self._responses[key]

    def _respond(self, pulse: Trace, chain: Chain, qubits_ghz: Mapping[int, float]) -> Response:
        line, lo_ghz = self._line, chain.lo_ghz or 0.0
        gain, photons = _amplify(line.amplifier, chain, float(self._resonators_ghz.mean()))
        scale = line.transmission * np.sqrt(gain) * np.exp(1j * line.phase_rad) * bool(lo_ghz)
        resampled = resample_poly(pulse, 2, 5)
        signal = scale * np.concatenate([np.zeros(line.delay_ns), resampled])[: len(resampled)]
        ground = signal - sum(
            _ring(q, signal, q.resonator.frequency_ghz - lo_ghz)[0] for q in self._qubits
        )
        changes, lifetimes = [], []
        for index, frequency_ghz in qubits_ghz.items():
            qubit = self._qubits[index]
            changes.append(_changes(qubit, signal, frequency_ghz, lo_ghz))
            lifetimes.append(1e3 * qubit.t1_us / len(signal))
        noise_v = np.full(len(signal), line.noise_v * np.sqrt(photons))
        return Response(ground, changes, lifetimes, noise_v)


def _pulse(i: Clip | None, q: Clip | None, trigger: int, ticks: int) -> tuple[int, Trace]:
    pulse = np.zeros(max([trigger, *(len(c.waveform) for c in (i, q) if c)]) + ticks, dtype=complex)
    for clip, unit in ((i, 1), (q, 1j)):
        if clip:
            pulse[: len(clip.waveform)] += unit * clip.volts()
    start = int((pulse != 0).argmax()) if pulse.any() else trigger
    return start, pulse[trigger : trigger + ticks].copy()


def _amplify(jpa: Amplifier, chain: Chain, signal_ghz: float) -> tuple[float, float]:
    """The JPA's power gain, and the photons of noise after it."""
    gain = 1.0
    if chain.pump_ghz is not None:
        flux = (chain.bias_v - jpa.sweet_spot_v) / jpa.bias_period_v
        resonance_ghz = jpa.max_ghz * np.sqrt(abs(np.cos(np.pi * flux)))
        detuning, offset = (
            (frequency - chain.pump_ghz / 2) / (jpa.half_width_mhz / 1e3)
            for frequency in (resonance_ghz, signal_ghz)
        )
        pumping = 10 ** ((chain.pump_dbm - jpa.threshold_dbm) / 10)
        if pumping >= 1 + detuning**2:  # it oscillates
            return 1.0, _MAX_GAIN
        gain += 4 * pumping / abs((1 - 1j * offset) ** 2 + detuning**2 - pumping) ** 2
    own = gain * (1 + gain / jpa.doubling_gain)
    return gain, own + jpa.later_noise_photons


def _ring(qubit: Transmon, signal: Trace, offset_ghz: float) -> tuple[Trace, complex]:
    """The field that a resonator sends down the line at each nanosecond, and its complex rate."""
    resonator = qubit.resonator
    external, internal = (
        np.pi * resonator.frequency_ghz / q for q in (resonator.q_coupling, resonator.q_internal)
    )
    rate = 2j * np.pi * offset_ghz - external - internal
    return external * (lfilter([1], [1, -np.exp(rate)], signal) - signal / 2), rate


def _changes(qubit: Transmon, signal: Trace, frequency_ghz: float, lo_ghz: float) -> Trace:
    """How each level and history alters the record, against the qubit in |0>."""
    detuning = qubit.resonator.frequency_ghz - frequency_ghz
    alpha, n = qubit.anharmonicity_mhz / 1e3, np.arange(LEVELS)
    shifts = (n + 1) / (detuning + n * alpha) - n / (detuning + (n - 1) * alpha)
    pulls_ghz = (qubit.resonator.coupling_mhz / 1e3) ** 2 * (shifts - shifts[0])
    rings = [_ring(qubit, signal, qubit.resonator.frequency_ghz + p - lo_ghz) for p in pulls_ghz]
    jumps = ((np.arange(JUMP_TIMES) + 0.5) * len(signal) / JUMP_TIMES).astype(int)
    since = np.arange(len(signal)) - jumps[:, None]
    fields = np.array([[field] * HISTORIES for field, _ in rings])
    for level in range(1, LEVELS):
        (before, _), (after, rate) = rings[level], rings[level - 1]
        left_over = (before - after)[jumps, None] * np.exp(rate * np.maximum(since, 0))
        fields[level, :-1] = np.where(since < 0, before, after + left_over)
    return np.asarray(np.moveaxis(rings[0][0] - fields, -1, 0))
