"""Two digitisers on the simulated chip: one of raw samples, and a fast one of their sums."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qcodes.instrument.mockers.simulated_ats_api import SimulatedATS9360API

from drivers.alazar import ATS9360
from drivers.digitiser import IQ, Digitiser
from drivers.simulated.outcomes import by_value
from drivers.simulated.playback import Indices
from drivers.simulated.response import Draws, Response
from drivers.simulated.simulator import Recording, Simulator

_RANGE_V = 0.4
_TRIGGER_RANGE_V = 2.5
_THRESHOLD_V = 0.8
"""The threshold of the integrating digitiser's trigger input."""


class IntegratingDigitiser(Digitiser):
    """Draws IQ points directly. The raw samples of one of the paper's epochs would be 3 GB."""

    def __init__(
        self, name: str, simulator: Simulator, record_samples: int = 640, feed_line: str = ""
    ) -> None:
        super().__init__(name, record_samples)
        self._simulator, self._line = simulator, feed_line
        self._summed = lru_cache(maxsize=32)(self._sum)
        self._weights = lru_cache(maxsize=32)(lambda tones_ghz, _: self.weights(tones_ghz))

    def acquire(
        self, tones_ghz: Sequence[Sequence[float]], shots: int, start: Callable[[], None]
    ) -> list[IQ]:
        start()
        slots = len(tones_ghz)
        count = slots * shots
        samples = self.record_samples()
        records, order, _, rng = self._simulator.record(samples, count, _THRESHOLD_V, self._line)
        passes = len(order) // slots
        by_slot = order[: passes * slots].reshape(passes, slots).T
        tones = [tuple(each) for each in tones_ghz]
        # Many circuits share a response. Each draws its own shots, and one pass works them all out.
        batches: defaultdict[Response, list[tuple[Indices, Draws]]] = defaultdict(list)
        for key, places in by_value((by_slot + len(records) * np.arange(slots)[:, None]).ravel()):
            slot, index = divmod(key, len(records))
            respond, levels = records[index]
            summed = self._summed(respond(), tones[slot])
            draws = summed.draw(levels((places - slot * passes) * slots + slot), rng)
            batches[summed].append((places, draws))
        points = np.empty((max(map(len, tones)), slots * passes), np.complex64)
        for summed, batch in batches.items():
            all_places, drawn = zip(*batch, strict=True)
            places = np.concatenate(all_places)
            for row, values in zip(points, summed.records(*drawn), strict=False):
                row[places] = values
        blocks = points.reshape(len(points), slots, passes)
        return [blocks[: len(each), slot].T for slot, each in enumerate(tones)]

    def _sum(self, response: Response, tones_ghz: tuple[float, ...]) -> Response:
        return response.summed(self._weights(tones_ghz, len(response.ground)))


class _Board(SimulatedATS9360API):
    """Stands in for AlazarTech's library, and fills buffers with the chip's raw samples."""

    def __init__(self, cabled_to: tuple[Simulator, str]) -> None:
        """QCoDeS keeps one library for each value of the first argument, here a feed line."""
        super().__init__(buffer_generator=self._fill)
        self._simulator, self._line = cabled_to
        self._samples = self._count = self._taken = 0
        self._threshold_v = _TRIGGER_RANGE_V
        self._recording: Recording | None = None

    def _sync_dll_call(self, c_name: str, *args: Any) -> None:
        if c_name == "AlazarBeforeAsyncRead":
            _, _, _, self._samples, _, self._count, _ = args
            self._taken, self._recording = 0, None
            self.buffers.clear()
        elif c_name == "AlazarSetTriggerOperation":
            self._threshold_v = (args[5].raw_value - 128) / 127 * _TRIGGER_RANGE_V
        super()._sync_dll_call(c_name, *args)

    def _fill(self, buffer: NDArray[np.uint16]) -> None:
        if self._recording is None:
            self._recording = self._simulator.record(
                self._samples, self._count, self._threshold_v, self._line
            )
        words = buffer.reshape(-1, 2 * self._samples)
        if self._recording.backlog > len(self.buffers) * len(words):
            raise RuntimeError("error 582: ApiBufferOverflow, with no buffer left to fill")
        order = self._recording.order[self._taken : self._taken + len(words)]
        if len(order) < len(words):
            raise RuntimeError("error 579: ApiWaitTimeout, waiting for a buffer")
        for index, rows in by_value(order):
            respond, levels = self._recording.records[index]
            response = respond()
            draws = response.draw(levels(self._taken + rows), self._recording.rng)
            traces = response.records(draws)
            volts = np.ascontiguousarray(traces.T).view(np.float32)
            codes = np.clip(np.rint(2047.5 * (1 + volts / _RANGE_V)), 0, 4095)
            words[rows] = codes.astype(np.uint16) << 4
        self._taken += len(words)


class SimulatedATS9360(ATS9360):
    """The card's own driver, with the simulated chip behind it."""

    def __init__(self, name: str, simulator: Simulator, feed_line: str = "") -> None:
        super().__init__(name, api=_Board((simulator, feed_line)))
