"""What comes out of an AWG's channels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.simulated.wfmx import StoredWaveform


class Output(NamedTuple):
    """The settings that shape what one channel puts out."""

    full_scale_vpp: float
    bits: int
    is_ac_coupled: bool
    marker_levels_v: tuple[tuple[float, float], ...]
    """Low and high, for each marker that the DAC leaves a bit for."""


class Clip(NamedTuple):
    """A stored waveform on one channel."""

    waveform: StoredWaveform
    output: Output
    late: int = 0
    """How many samples its AWG lags behind the first control AWG."""

    def volts(self) -> NDArray[np.float64]:
        top = 2 ** (self.output.bits - 1) - 1
        codes = np.rint(np.clip(self.waveform.samples.astype(float), -1, 1) * top) + 0.0
        codes = np.roll(codes, self.late) if self.late else codes
        return np.asarray(codes * (self.output.full_scale_vpp / 2 / top))

    def marker_above(self, number: int, threshold_v: float) -> NDArray[np.bool_]:
        """At each sample: whether an input with this threshold sees the marker as high."""
        levels = self.output.marker_levels_v
        low_v, high_v = levels[number - 1] if number <= len(levels) else (0.0, 0.0)
        is_set = self.waveform.markers & (1 << number - 1) != 0
        return np.where(is_set, high_v > threshold_v, low_v > threshold_v)


class PlayedStep(NamedTuple):
    length: int
    repeats: int
    clips: tuple[Clip | None, ...]
    """For each channel; None for one that is off or silent."""

    def clip(self, channel: int) -> Clip | None:
        return self.clips[channel - 1]


class Passage(NamedTuple):
    """One step of the sequence that is playing: a waveform, or all of a subsequence."""

    number: int
    steps: tuple[PlayedStep, ...]
    repeats: int
    waits: bool


class Program(NamedTuple):
    """What an AWG plays once from its start, and what it then repeats until it is stopped."""

    opening: tuple[Passage, ...] = ()
    loop: tuple[Passage, ...] = ()
