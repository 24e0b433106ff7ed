"""The AlazarTech ATS9360 as a digitiser: I on channel A, Q on B, demodulated in software."""

import ctypes
import sys
from collections.abc import Callable, Sequence
from math import ceil
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from qcodes.instrument_drivers.AlazarTech import AlazarTechATS9360
from qcodes.instrument_drivers.AlazarTech.ATS import AcquisitionInterface, Buffer

from drivers.digitiser import IQ, SAMPLE_RATE_GHZ, Digitiser

_RANGE_V = 0.4
_RECORDS_PER_BUFFER = 1024
_BUFFERS = 16


class _NumpyBuffer(Buffer):
    """Keeps its memory alive, which the stock buffer does on Windows alone."""

    def __init__(self, sample_type: Any, size_bytes: int) -> None:
        self._allocated = False
        self.size_bytes = size_bytes
        self.buffer = np.zeros(size_bytes // ctypes.sizeof(sample_type), dtype=sample_type)
        self.addr = self.buffer.ctypes.data

    def free_mem(self) -> None:
        pass


class ATS9360(AlazarTechATS9360):
    """The stock driver, able to acquire on Linux too."""

    def allocate_and_post_buffer(self, sample_type: Any, n_bytes: int) -> Buffer:
        if sys.platform == "win32":
            return super().allocate_and_post_buffer(sample_type, n_bytes)
        buffer = _NumpyBuffer(sample_type, n_bytes)
        self.api.post_async_buffer(self._handle, ctypes.c_void_p(buffer.addr), n_bytes)
        return buffer


class AlazarDigitiser(Digitiser):
    def __init__(
        self, name: str, card: ATS9360, record_samples: int = 640, timeout_s: float = 5.0
    ) -> None:
        super().__init__(name, record_samples)
        self._card, self._timeout_s = card, timeout_s
        with card.syncing():
            card.clock_source("EXTERNAL_CLOCK_10MHz_REF")
            card.external_sample_rate(int(SAMPLE_RATE_GHZ * 1e9))
            card.parameters["trigger_source1"].set("EXTERNAL")
            card.parameters["trigger_source2"].set("DISABLE")

    def acquire(
        self, tones_ghz: Sequence[Sequence[float]], shots: int, start: Callable[[], None]
    ) -> list[IQ]:
        distinct = sorted({tone for tones in tones_ghz for tone in tones})
        records = len(tones_ghz) * shots
        per_buffer = min(records, _RECORDS_PER_BUFFER)
        buffers = ceil(records / per_buffer)
        points = self._card.acquire(
            mode="NPT",
            samples_per_record=self.record_samples.get(),
            records_per_buffer=per_buffer,
            buffers_per_acquisition=buffers,
            allocated_buffers=min(buffers, _BUFFERS),
            channel_selection="AB",
            interleave_samples="ENABLED",
            buffer_timeout=int(1000 * self._timeout_s),
            acquisition_controller=cast("Any", _Demodulator(self.weights(distinct), start)),
        )
        passes = points[:records].reshape(-1, len(tones_ghz), len(distinct))
        return [
            passes[:, entry, [distinct.index(tone) for tone in tones]]
            for entry, tones in enumerate(tones_ghz)
        ]


class _Demodulator(AcquisitionInterface[IQ]):
    def __init__(self, weights: NDArray[np.complex128], start: Callable[[], None]) -> None:
        self._weights, self._start = weights.astype(np.complex64), start
        self._points: list[IQ] = []

    def pre_acquire(self) -> None:
        self._start()

    def handle_buffer(self, buffer: NDArray[np.uint16], buffer_number: int | None = None) -> None:
        # Twelve-bit codes sit in the top of each word. The stock signal_to_volt assumes eight.
        volts = ((buffer >> 4).astype(np.float32) - 2047.5) * (_RANGE_V / 2047.5)
        records = volts.view(np.complex64).reshape(-1, len(self._weights))
        self._points.append(records @ self._weights)

    def post_acquire(self) -> IQ:
        return np.concatenate(self._points)
