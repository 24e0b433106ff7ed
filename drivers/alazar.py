"""The AlazarTech ATS9360 as a digitiser: I on channel A, Q on B, demodulated in software."""

import ctypes
import mmap
import sys
from collections.abc import Callable, Sequence
from math import ceil
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from qcodes.instrument_drivers.AlazarTech import AlazarTechATS9360
from qcodes.instrument_drivers.AlazarTech.ATS import AcquisitionInterface, Buffer

from drivers.digitiser import IQ, SAMPLE_RATE_GHZ, Digitiser

_RANGE_V = 0.4
_TRIGGER_RANGE_V = 2.5
_RECORDS_PER_BUFFER = 1024
_BUFFERS = 16
_LINUX_LIBRARY = "libATSApi.so"
_SETTINGS = {
    "clock_source": "EXTERNAL_CLOCK_10MHz_REF",
    "external_sample_rate": int(SAMPLE_RATE_GHZ * 1e9),
    "trigger_source1": "EXTERNAL",
    "trigger_source2": "DISABLE",
    # With a time-out, the card would trigger itself.
    "timeout_ticks": 0,
}
_STOCK_TRIGGER_LEVEL = 140


class _AlignedBuffer(Buffer):
    """A buffer that starts on a page, as DMA needs. The stock one does so only on Windows."""

    def __init__(self, sample_type: Any, size_bytes: int) -> None:
        self._allocated = False
        self.size_bytes = size_bytes
        self.buffer = np.frombuffer(mmap.mmap(-1, size_bytes), dtype=sample_type)
        self.addr = self.buffer.ctypes.data

    def free_mem(self) -> None:
        pass


class ATS9360(AlazarTechATS9360):
    """The stock driver, able to acquire on Linux too. `dll_path` is AlazarTech's library."""

    def __init__(self, name: str, dll_path: str | Path | None = None, **kwargs: Any) -> None:
        if dll_path or sys.platform != "win32":
            kwargs["dll_path"] = str(dll_path or _LINUX_LIBRARY)
        try:
            super().__init__(name, **kwargs)
        except OSError as error:
            raise OSError(f"{error}; install AlazarTech's library, or give its dll_path") from error

    def allocate_and_post_buffer(self, sample_type: Any, n_bytes: int) -> Buffer:
        if sys.platform == "win32":
            return super().allocate_and_post_buffer(sample_type, n_bytes)
        buffer = _AlignedBuffer(sample_type, n_bytes)
        self.api.post_async_buffer(self._handle, ctypes.c_void_p(buffer.addr), n_bytes)
        return buffer


class AlazarDigitiser(Digitiser):
    """Records one sample a nanosecond with an ATS9360. `timeout_s` is for one buffer."""

    def __init__(
        self,
        name: str,
        card: ATS9360,
        record_samples: int = 640,
        timeout_s: float = 5.0,
        threshold_v: float = 0.5,
    ) -> None:
        """Set the card up. It cannot be read back, but its library raises if it refuses."""
        super().__init__(name, record_samples)
        self._card, self._timeout_s = card, timeout_s
        with card.syncing():
            for setting, value in _SETTINGS.items():
                card.parameters[setting].set(value)
            # A level that the station file has given the card itself is kept.
            if (level := card.parameters["trigger_level1"]).get() == _STOCK_TRIGGER_LEVEL:
                level.set(128 + round(127 * threshold_v / _TRIGGER_RANGE_V))

    def acquire(
        self, tones_ghz: Sequence[Sequence[float]], shots: int, start: Callable[[], None]
    ) -> list[IQ]:
        distinct = sorted({tone for tones in tones_ghz for tone in tones})
        records = len(tones_ghz) * shots
        buffers = ceil(records / _RECORDS_PER_BUFFER)
        per_buffer = ceil(records / buffers)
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
