"""What the rack asks of a digitiser: one IQ point for each shot and tone."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from qcodes.validators import Multiples

from drivers.identity import VirtualInstrument

IQ: TypeAlias = NDArray[np.complex64]
"""(shots, tones), in volts."""

SAMPLE_RATE_GHZ = 1.0


class Digitiser(VirtualInstrument):
    def __init__(self, name: str, record_samples: int = 640) -> None:
        super().__init__(name)
        self.record_samples = self.add_parameter(
            "record_samples",
            label="Samples after each trigger",
            initial_value=record_samples,
            set_cmd=None,
            vals=Multiples(divisor=128, min_value=256),
        )

    @abstractmethod
    def acquire(
        self, tones_ghz: Sequence[Sequence[float]], shots: int, start: Callable[[], None]
    ) -> list[IQ]:
        """Arm, call `start`, and record `shots` passes through the sequence.

        A pass has one trigger for each item of `tones_ghz`, which lists that record's tones as
        offsets from the LO. Return each item's points. Triggers go on after the last pass.
        `start` waits for no instrument's answer, so buffers can be drained from the first trigger.
        """

    def weights(self, tones_ghz: Sequence[float]) -> NDArray[np.complex128]:
        """(samples, tones): a record of I + iQ times this is its IQ points.

        The Hann window keeps tones that are 10 MHz apart out of each other.
        """
        count = self.record_samples.get()
        window = np.sin(np.pi * (np.arange(count) + 0.5) / count) ** 2
        cycles = np.outer(np.arange(count) / SAMPLE_RATE_GHZ, tones_ghz)
        return np.asarray(np.exp(-2j * np.pi * cycles) * (window / window.sum())[:, None])
