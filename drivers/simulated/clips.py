"""What comes out of an AWG's channels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.simulated.wfmx import StoredWaveform


class Clip(NamedTuple):
    """A stored waveform on one channel, with the settings that shape the output."""

    waveform: StoredWaveform
    full_scale_vpp: float
    bits: int
    live_markers: int
    """A mask of the markers that are enabled and swing across a logic input's threshold."""

    def volts(self) -> NDArray[np.float64]:
        top = 2 ** (self.bits - 1) - 1
        codes = np.rint(np.clip(self.waveform.samples.astype(float), -1, 1) * top) + 0.0
        return np.asarray(codes * (self.full_scale_vpp / 2 / top))

    def marker(self, number: int) -> NDArray[np.bool_]:
        return np.asarray(self.waveform.markers & self.live_markers & (1 << number - 1) != 0)


class PlayedStep(NamedTuple):
    length: int
    repeats: int
    waits: bool
    clips: dict[int, Clip]
    """By channel. Channels that are off or silent are left out."""
