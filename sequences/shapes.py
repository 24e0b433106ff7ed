"""The samples of one line. Results are cached, since most recur in every epoch."""

import threading
from collections.abc import Callable
from functools import lru_cache, reduce
from math import tau
from typing import ParamSpec

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import NDArray
from scipy.signal import lfilter

from sequences.calibration import Settling
from sequences.errors import ClippingError
from sequences.grid import DRIVE_SAMPLES_PER_TICK, TICK_NS
from sequences.program import Waveform
from sequences.schedule import DrivePulse, FluxEdge, FluxPulse, Readout

_P = ParamSpec("_P")
_CACHE_BYTES = 16 * 2**20


def _remembered(function: Callable[_P, Waveform]) -> Callable[_P, Waveform]:
    cache: LRUCache[object, Waveform] = LRUCache(_CACHE_BYTES, lambda w: w.samples.nbytes)
    return cached(cache, lock=threading.Lock())(function)


def gaussian(count: int) -> NDArray[np.float64]:
    """Cut at two sigma, and lowered so that it starts and ends at zero. The peak is 1."""
    sigmas = 4 * (np.arange(count) / count - 0.5)
    return np.asarray((np.exp(-(sigmas**2) / 2) - np.exp(-2)) / (1 - np.exp(-2)))


@lru_cache(maxsize=64)
def _envelope(count: int, drag_ns: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The two quadratures of so many drive samples."""
    shape = gaussian(count)
    if not drag_ns:
        return shape, np.zeros(count)
    return shape, drag_ns * np.gradient(shape, TICK_NS / DRIVE_SAMPLES_PER_TICK)


def predistort(samples: NDArray[np.float64], settling: Settling | None) -> NDArray[np.float64]:
    """What to send so that a line with this step response delivers `samples`."""
    if settling is None:
        return samples
    return np.asarray(lfilter(*inverse_filter(settling.overshoot, settling.time_ns), samples))


def inverse_filter(overshoot: float, time_ns: float) -> tuple[list[float], list[float]]:
    """The numerator and denominator of the filter that undoes a line's settling."""
    decay = np.exp(-TICK_NS / time_ns)
    # The exponential's mean over the first sample.
    excess = overshoot * (1 - decay) * time_ns / TICK_NS
    return [1, -decay], [1 + excess, -decay - excess]


@_remembered
def drive(pulses: tuple[DrivePulse, ...], origin: int, length: int, limit_v: float) -> Waveform:
    """One drive line, synthesised directly, for `length` ticks from `origin`."""
    samples = np.zeros(length * DRIVE_SAMPLES_PER_TICK)
    for pulse in pulses:
        first = (pulse.start - origin) * DRIVE_SAMPLES_PER_TICK
        count = pulse.length * DRIVE_SAMPLES_PER_TICK
        time_ns = np.arange(count) * TICK_NS / DRIVE_SAMPLES_PER_TICK
        shape, slope = _envelope(count, pulse.drag_ns)
        peak_v = abs(pulse.amplitude_v) * np.hypot(shape, slope).max(initial=1)
        _refuse_clipping(peak_v, limit_v, f"the drive pulse of {pulse.qubit}")
        theta = tau * pulse.frequency_ghz * time_ns + pulse.phase_rad
        wave = shape * np.cos(theta) + slope * np.sin(theta)
        samples[first : first + count] = pulse.amplitude_v * wave
    return Waveform.of(samples)


@_remembered
def flux(
    line: str,
    parts: tuple[tuple[float, tuple[FluxEdge, ...]], ...],
    settling: Settling | None,
    origin: int,
    length: int,
    limit_v: float,
) -> Waveform:
    """One qubit's flux line, predistorted. Each part is a share, and the edges of one qubit."""
    samples = np.zeros(length)
    for share, edges in parts:
        samples += share * _levels(edges, origin, length)
    samples = predistort(samples, settling)
    _refuse_clipping(np.abs(samples).max(), limit_v, f"the predistorted flux pulse of {line}")
    return Waveform.of(samples)


@_remembered
def coupler_flux(
    pulses: tuple[FluxPulse, ...],
    settlings: tuple[Settling | None, ...],
    origin: int,
    length: int,
    limit_v: float,
) -> Waveform:
    """One coupler's flux line, predistorted."""
    samples = np.zeros(length)
    for pulse in pulses:
        samples[pulse.start - origin :][: pulse.length] = pulse.levels.samples
    samples = reduce(predistort, settlings, samples)
    what = f"the predistorted flux pulse of {pulses[0].coupler}"
    _refuse_clipping(np.abs(samples).max(), limit_v, what)
    return Waveform.of(samples)


@lru_cache(maxsize=16)
def _levels(edges: tuple[FluxEdge, ...], origin: int, length: int) -> NDArray[np.float64]:
    samples = np.zeros(length)
    for edge in edges:
        first = edge.start - origin
        from_v = samples[first]
        progress = np.sin(np.pi / 2 * (np.arange(edge.length) + 0.5) / max(edge.length, 1)) ** 2
        samples[first:] = edge.to_v
        samples[first : first + edge.length] = from_v + (edge.to_v - from_v) * progress
    return samples


@_remembered
def readout(pulse: Readout, phase_rad: float, origin: int, length: int, limit_v: float) -> Waveform:
    """All tones on one port of the readout mixer: I at phase 0, Q at -pi/2."""
    time_ns = np.arange(pulse.length) * TICK_NS
    samples = np.zeros(length)
    first = pulse.start - origin
    for tone in pulse.tones:
        carrier = np.cos(tau * tone.offset_ghz * time_ns + phase_rad)
        samples[first : first + pulse.length] += tone.amplitude_v * carrier
    _refuse_clipping(np.abs(samples).max(), limit_v, "the sum of the readout tones")
    return Waveform.of(samples)


@_remembered
def marker(spans: tuple[tuple[int, int], ...], length: int) -> Waveform:
    samples = np.zeros(length)
    for start, end in spans:
        samples[start:end] = 1
    return Waveform.of(samples)


def _refuse_clipping(peak_v: float, limit_v: float, what: str) -> None:
    if not peak_v <= limit_v:
        raise ClippingError(f"{what} would clip: it needs {peak_v:.4f} V of {limit_v:g} V")
