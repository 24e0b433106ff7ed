"""From a readout pulse and the qubits' populations to the voltage at the digitiser.

Each resonator is a notch on one feed line, pulled by its qubit's level. A qubit may relax once
during the record. The JPA's gain is flat across the band, and it never saturates.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft, fftfreq, next_fast_len
from scipy.signal import lfilter, resample_poly

from drivers.simulated import resonators
from drivers.simulated.clips import Clip
from drivers.simulated.parameters import Amplifier, Chip, Transmon
from drivers.simulated.playback import TICK_NS, Shot
from drivers.simulated.response import HISTORIES, JUMP_TIMES, Response, Trace
from drivers.simulated.transmons import LEVELS, Matrix

_PROBED_GHZ = 0.005
"""A tone this near to a resonator probes it, and so does one within two linewidths."""
_SPECTRUM_STEP_GHZ = 1e-4
_RESPONSES = 32
"""How many are kept, over all feed lines."""
_MAX_GAIN = 1e3
_TRIGGER_GRID = 5
"""A record begins on the digitiser's own clock, which meets the AWG's every five ticks."""
_SATURATING_LO_DBM = 7.0
_PHOTONS_WITHOUT_JPA = 21.0


class Chain(NamedTuple):
    """The settings of the instruments along the readout line. A source that is off is None."""

    lo_ghz: float | None
    lo_dbm: float
    pump_ghz: float | None = None
    pump_dbm: float = 0.0
    bias_v: float = 0.0


class Pulse(NamedTuple):
    """A shot's readout tones as they leave the AWG, up to the end of its record."""

    start: int
    """The tick of the shot at which the tones start."""
    samples: bytes
    """I + iQ for each tick, from the start of the tones or the trigger, whichever is earlier."""
    lead_ns: int
    """From the first of those samples to the trigger."""

    @property
    def has_tones(self) -> bool:
        return bool(self.volts.any())

    @property
    def volts(self) -> Trace:
        return np.frombuffer(self.samples, complex)


class _Tones(NamedTuple):
    """The tones that reach each resonator."""

    is_probed: NDArray[np.bool_]
    photons: list[float]


class FeedLine:
    """The qubits on one line. Its methods number them as the chip does."""

    def __init__(self, chip: Chip, name: str = "") -> None:
        self._line = line = chip.readouts[name]
        on_line = {i: q for i, q in enumerate(chip.qubits.values()) if q.resonator.line == name}
        self.places, self._qubits = list(on_line), list(on_line.values())
        self._channels = [chip.channel(line.awg, c) for c in (line.i_channel, line.q_channel)]
        self._resonators_ghz = np.array([qubit.resonator.frequency_ghz for qubit in self._qubits])
        self._pulses = lru_cache(maxsize=128)(_pulse)
        self._spectra = lru_cache(maxsize=128)(_spectrum)
        self._responses = lru_cache(maxsize=_RESPONSES // len(chip.readouts))(self._respond)
        self._tones = lru_cache(maxsize=32)(self._find_tones)

    def pulse(self, shot: Shot, samples: int, late_ticks: int) -> Pulse:
        """The pulse for a record of `samples` that begins `late_ticks` after its trigger."""
        i, q = map(shot.control.clip, self._channels)
        trigger = _TRIGGER_GRID * ceil(shot.readout_trigger / _TRIGGER_GRID)
        return self._pulses(i, q, trigger + late_ticks, round(samples / TICK_NS))

    def probed(self, pulse: Pulse, chain: Chain, qubits_ghz: Sequence[float]) -> list[int]:
        """The qubits that the pulse has a tone for, when they are at these frequencies."""
        tones = self._tones(pulse.samples, chain.lo_ghz or 0.0, self._rounded(qubits_ghz))
        return list(compress(self.places, tones.is_probed))

    def response(
        self, pulse: Pulse, chain: Chain, qubits_ghz: Sequence[float], excitable: tuple[int, ...]
    ) -> Response:
        """What comes back from a pulse, with a column of changes for each `excitable` qubit."""
        own = tuple(map(self.places.index, excitable))
        return self._responses(pulse._replace(start=0), chain, self._rounded(qubits_ghz), own)

    def _rounded(self, qubits_ghz: Sequence[float]) -> tuple[float, ...]:
        """Its own qubits' frequencies: 1 MHz moves a resonator by a few hundredths of its width."""
        return tuple(round(qubits_ghz[place], 3) for place in self.places)

    def _find_tones(self, samples: bytes, lo_ghz: float, qubits_ghz: tuple[float, ...]) -> _Tones:
        offsets_ghz, spectrum_v, duration_ns = self._spectra(samples)
        tones_ghz = lo_ghz + offsets_ghz
        attenuation_db = self._line.attenuation_db
        passed = 0.0 if attenuation_db is None else 10 ** (-attenuation_db / 20)
        is_probed, photons = [], []
        for qubit, frequency_ghz in zip(self._qubits, qubits_ghz, strict=True):
            bare_ghz = resonators.bare_ghz(qubit.resonator)
            rest_ghz = resonators.dressed(qubit, frequency_ghz).frequencies_ghz[0]
            width_ghz = max(_PROBED_GHZ, 2 * sum(resonators.rates_per_ns(qubit.resonator)) / np.pi)
            near = np.abs(tones_ghz - rest_ghz) < width_ghz
            is_probed.append(spectrum_v[near].max(initial=0) > 0.05 * spectrum_v.max(initial=0))
            # On its way to the bare frequency, the resonator meets any tone in between.
            reach_ghz = abs(rest_ghz - bare_ghz) / 2 + width_ghz / 2
            met = np.abs(tones_ghz - (rest_ghz + bare_ghz) / 2) < reach_ghz
            tone_v = passed * spectrum_v[met].max(initial=0)
            photons.append(resonators.photons(qubit.resonator, tone_v, duration_ns))
        return _Tones(np.array(is_probed), photons)

    def _respond(
        self, pulse: Pulse, chain: Chain, qubits_ghz: tuple[float, ...], excitable: tuple[int, ...]
    ) -> Response:
        line, lo_ghz = self._line, chain.lo_ghz or 0.0
        gain, photons = _amplify(line.amplifier, chain, float(self._resonators_ghz.mean()))
        # The mixers pass less once the LO no longer saturates them.
        mixing = min(1.0, 10 ** ((chain.lo_dbm - _SATURATING_LO_DBM) / 10)) if lo_ghz else 0.0
        scale = line.transmission * np.sqrt(gain) * np.exp(1j * line.phase_rad) * mixing
        resampled = resample_poly(pulse.volts, 2, 5)
        arriving = np.concatenate([np.zeros(line.delay_ns), resampled])[: len(resampled)]
        # What arrives before the record begins is not recorded, but rings the resonators up.
        early = max(0, pulse.lead_ns - line.delay_ns)
        signal = scale * arriving[pulse.lead_ns - early :]
        tones = self._tones(pulse.samples, lo_ghz, qubits_ghz)
        found = list(map(resonators.dressed, self._qubits, qubits_ghz, tones.photons))
        ground = signal - sum(
            _ring(qubit, signal, each.frequencies_ghz[0] - lo_ghz)[0]
            for qubit, each in zip(self._qubits, found, strict=True)
        )
        changes = [
            _changes(self._qubits[index], signal, found[index].frequencies_ghz - lo_ghz)[early:]
            for index in excitable
        ]
        lifetimes = [1e3 * found[index].t1_us / len(signal) for index in excitable]
        noise_v = np.full(len(signal) - early, line.noise_v * np.sqrt(photons))
        return Response(ground[early:], changes, lifetimes, noise_v)


def _spectrum(samples: bytes) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
    """The offsets in GHz at which a pulse has any power, its volts there, and its length."""
    volts = np.frombuffer(samples, complex)
    volts = np.trim_zeros(volts) if volts.any() else volts
    taper = np.hanning(len(volts) + 2)[1:-1]
    size = next_fast_len(max(len(volts), round(1 / (TICK_NS * _SPECTRUM_STEP_GHZ))))
    spectrum_v = np.abs(fft(volts * taper, size)) / taper.sum()
    heard = spectrum_v > 0.01 * spectrum_v.max()
    return fftfreq(size, TICK_NS)[heard], spectrum_v[heard], len(volts) * TICK_NS


def _pulse(i: Clip | None, q: Clip | None, trigger: int, ticks: int) -> Pulse:
    volts = np.zeros(max([trigger, *(len(c.waveform) for c in (i, q) if c)]) + ticks, dtype=complex)
    for clip, unit in ((i, 1), (q, 1j)):
        if clip:
            volts[: len(clip.waveform)] += unit * clip.volts()
    start = int((volts != 0).argmax()) if volts.any() else trigger
    # Five ticks are two of the digitiser's samples, so the trigger stays on one of those.
    lead = 5 * ceil(max(0, trigger - start) / 5)
    padded = np.concatenate([np.zeros(lead), volts])
    return Pulse(start, padded[trigger : trigger + lead + ticks].tobytes(), 2 * lead // 5)


def _amplify(jpa: Amplifier | None, chain: Chain, signal_ghz: float) -> tuple[float, float]:
    """The JPA's power gain, and the photons of noise after it."""
    if jpa is None:
        return 1.0, _PHOTONS_WITHOUT_JPA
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
    external, internal = resonators.rates_per_ns(qubit.resonator)
    rate = 2j * np.pi * offset_ghz - external - internal
    return external * (lfilter([1], [1, -np.exp(rate)], signal) - signal / 2), rate


def _changes(qubit: Transmon, signal: Trace, offsets_ghz: NDArray[np.float64]) -> Matrix:
    """How each level and history alters the record, against the qubit in |0>."""
    rings = [_ring(qubit, signal, offset_ghz) for offset_ghz in offsets_ghz]
    jumps = ((np.arange(JUMP_TIMES) + 0.5) * len(signal) / JUMP_TIMES).astype(int)
    since = np.arange(len(signal)) - jumps[:, None]
    fields = np.array([[field] for field, _ in rings]).repeat(HISTORIES, axis=1)
    for level in range(1, LEVELS):
        (before, _), (after, rate) = rings[level], rings[level - 1]
        fading = np.exp(rate * np.arange(len(signal)))
        left_over = (before - after)[jumps, None] * fading.take(since, mode="clip")
        fields[level, :-1] = np.where(since < 0, before, after + left_over)
    return np.asarray(np.moveaxis(rings[0][0] - fields, -1, 0), np.complex64)
