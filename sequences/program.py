"""What the rack is asked to play: samples for named lines, with no instruments in sight."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sequences.grid import TICK_NS

READOUT_I = "readout.i"
READOUT_Q = "readout.q"
READOUT_TRIGGER = "readout.trigger"
DRIVE_TRIGGER = "drive.trigger"


def readout_lines(feed_line: str) -> tuple[str, str]:
    """The I and Q of a feed line."""
    if not feed_line:
        return READOUT_I, READOUT_Q
    return f"readout.{feed_line}.i", f"readout.{feed_line}.q"


def flux_line(owner: str) -> str:
    """Of a qubit or a coupler."""
    return f"{owner}.flux"


def switch_line(qubit: str) -> str:
    return f"{qubit}.switch"


@dataclass(frozen=True)
class Waveform:
    """Volts, or 0 and 1 on a marker line. Waveforms with the same samples are equal."""

    samples: NDArray[np.float32] = field(compare=False, repr=False)
    digest: str

    @classmethod
    def of(cls, values: ArrayLike) -> Self:
        samples = np.array(values, dtype=np.float32) + np.float32(0)  # no negative zeros
        samples.flags.writeable = False
        return cls(samples, hashlib.sha256(samples.data).hexdigest()[:32])


@dataclass(frozen=True)
class Segment:
    """`length` samples on every line of an AWG. Lines that are left out stay at zero."""

    length: int
    waveforms: Mapping[str, Waveform]
    repeats: int = 1


@dataclass(frozen=True)
class Entry:
    """One shot of one circuit. The drive steps start when the control steps trigger them."""

    drive: tuple[Segment, ...]
    control: tuple[Segment, ...]
    tones_ghz: tuple[float, ...]
    """The readout tones' offsets from the LO, one for each measured qubit."""
    feed_lines: tuple[str, ...] = ()
    """The line of each tone. Left out, all are on the first."""

    @property
    def period_us(self) -> int:
        """From the start of one shot to the next."""
        return round(sum(step.length * step.repeats for step in self.control) * TICK_NS / 1e3)
