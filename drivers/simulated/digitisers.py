"""Two digitisers on the simulated chip: one of raw samples, and a fast one of their sums."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qcodes.instrument.mockers.simulated_ats_api import SimulatedATS9360API

from drivers.alazar import ATS9360
from drivers.digitiser import IQ, Digitiser
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.readout import Record
from drivers.simulated.simulator import Simulator

_RANGE_V = 0.4


class IntegratingDigitiser(Digitiser):
    """Draws IQ points directly. The raw samples of one of the paper's epochs would be 3 GB."""

    def __init__(self, name: str, simulator: Simulator, record_samples: int = 640) -> None:
        super().__init__(name, record_samples)
        self._simulator = simulator

    def acquire(
        self, tones_ghz: Sequence[Sequence[float]], shots: int, start: Callable[[], None]
    ) -> list[IQ]:
        start()
        if self._simulator.faults.spoil_acquisition():
            shots //= 2
        records = self._simulator.records(self.record_samples.get(), len(tones_ghz) * shots)
        if len(records) != len(tones_ghz):
            raise NotSimulatedError(
                f"expected {len(tones_ghz)} digitiser triggers in a pass, got {len(records)}"
            )
        summed = cache(lambda response, tones: response.summed(self.weights(tones)))
        return [
            summed(response, tuple(tones)).sample(populations, shots, self._simulator.rng)
            for (response, populations), tones in zip(records, tones_ghz, strict=True)
        ]


class _Board(SimulatedATS9360API):
    """Stands in for AlazarTech's library, and fills buffers with the chip's raw samples."""

    def __new__(cls, simulator: Simulator) -> "_Board":
        return object.__new__(cls)  # the stock class is a singleton

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(buffer_generator=self._fill)
        self._simulator = simulator
        self._samples = self._count = self._taken = 0
        self._records: list[Record] = []

    def _sync_dll_call(self, c_name: str, *args: Any) -> None:
        if c_name == "AlazarBeforeAsyncRead":
            _, _, _, self._samples, _, self._count, _ = args
            self._taken, self._records = 0, []
            self.buffers.clear()
        super()._sync_dll_call(c_name, *args)

    def _fill(self, buffer: NDArray[np.uint16]) -> None:
        if not self._records and self._simulator.faults.spoil_acquisition():
            raise RuntimeError("error 579: ApiWaitTimeout, waiting for a buffer")
        self._records = self._records or self._simulator.records(self._samples, self._count)
        words = buffer.reshape(-1, 2 * self._samples)
        for index, (response, populations) in enumerate(self._records):
            rows = words[(index - self._taken) % len(self._records) :: len(self._records)]
            traces = response.sample(populations, len(rows), self._simulator.rng)
            volts = np.ascontiguousarray(traces).view(np.float32)
            codes = np.clip(np.rint(2047.5 * (1 + volts / _RANGE_V)), 0, 4095)
            rows[:] = codes.astype(np.uint16) << 4
        self._taken += len(words)


class SimulatedATS9360(ATS9360):
    """The card's own driver, with the simulated chip behind it."""

    def __init__(self, name: str, simulator: Simulator) -> None:
        super().__init__(name, api=_Board(simulator))
