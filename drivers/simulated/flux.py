"""From the control AWGs and DC sources to the flux in each loop, and so to frequencies."""

from operator import attrgetter
from typing import NamedTuple, TypeAlias

import numpy as np
from cachetools import LRUCache, cachedmethod
from numpy.typing import NDArray
from scipy.signal import lfilter

from drivers.simulated.clips import Clip, PlayedStep
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import TICK_NS

Real: TypeAlias = NDArray[np.float64]
Clips: TypeAlias = tuple[Clip | None, ...]

_CACHE_BYTES = 32 * 2**20
_AC_COUPLING_NS = 16.0
"""The time constant of an AWG's AC path, which passes 10 MHz and up."""


class Steady(NamedTuple):
    """For each qubit and coupler: what stays the same throughout an acquisition."""

    biases_v: tuple[float, ...]
    offsets_v: tuple[float, ...]
    """The offset of its flux channel."""
    drifts_khz: tuple[int, ...]


class Loops:
    """The flux lines. Qubits and couplers are numbered as in `Chip.modes`."""

    def __init__(self, chip: Chip) -> None:
        self._rise_ns, self._modes = chip.awg_rise_ns, list(chip.modes.values())
        self._lines = {i: mode.flux for i, mode in enumerate(self._modes) if mode.flux}
        self._channels = {i: chip.channel(x.awg, x.channel) for i, x in self._lines.items()}
        place = list(chip.modes).index
        self._shares = {
            index: {index: 1.0} | {place(name): share for name, share in line.crosstalk.items()}
            for index, line in self._lines.items()
        }
        self._filtered = LRUCache[object, Real](_CACHE_BYTES, attrgetter("nbytes"))

    def clips(self, step: PlayedStep) -> Clips:
        """What each line plays. One that carries only markers plays nothing."""
        found = (
            step.clip(self._channels[index]) if mode.flux else None
            for index, mode in enumerate(self._modes)
        )
        return tuple(clip if clip and clip.waveform.has_samples else None for clip in found)

    def pulses(self, clips: Clips) -> dict[int, Real]:
        """The flux quanta that each line which plays puts into its own loop, at each tick."""
        return {index: self._pulse(index, clip) for index, clip in enumerate(clips) if clip}

    def frequency_ghz(self, index: int, pulses: dict[int, Real], steady: Steady) -> Real:
        """A bare frequency at each of the times of `pulses`, or one value if none reaches it."""
        mode = self._modes[index]
        if mode.flux is None:
            return np.array([mode.top_ghz + steady.drifts_khz[index] / 1e6])
        level = mode.flux.offset_quanta + mode.flux.bias_quanta_per_v * steady.biases_v[index]
        quanta = np.zeros(1)
        for other, share in self._shares[index].items():
            level += share * self._lines[other].quanta_per_v * steady.offsets_v[other]
            if other in pulses:
                quanta = quanta + share * pulses[other]
        alpha = mode.anharmonicity_mhz / 1e3
        ghz = (mode.top_ghz + alpha) * np.sqrt(np.abs(np.cos(np.pi * (quanta + level)))) - alpha
        # To 100 Hz, so that a line that has settled gives the very same samples again.
        return np.asarray(np.round(ghz + steady.drifts_khz[index] / 1e6, 7))

    @cachedmethod(attrgetter("_filtered"))
    def _pulse(self, index: int, clip: Clip) -> Real:
        line, quanta = self._lines[index], clip.volts()
        played = quanta[(first := (quanta != 0).argmax()) :]
        if clip.output.is_ac_coupled:
            played = _transient(played, _AC_COUPLING_NS)
        volts = played + line.overshoot * _transient(played, line.settling_ns)
        volts -= (1 + line.overshoot + line.slow_overshoot) * _transient(played, self._rise_ns)
        if line.slow_overshoot:
            volts += line.slow_overshoot * _transient(played, line.slow_settling_ns)
        quanta[first:] = line.quanta_per_v * volts
        return quanta


def _transient(volts: Real, time_ns: float) -> Real:
    """The output of a filter whose step response is exp(-t / time_ns), averaged over each tick."""
    decay = np.exp(-TICK_NS / time_ns)
    mean = (1 - decay) * time_ns / TICK_NS
    # A faint constant keeps the tail from the smallest floats, which are a hundred times slower.
    steps = np.diff(volts, prepend=0.0) + 1e-100
    return np.asarray(lfilter([mean], [1, -decay], steps))
