"""The rack's chunks of a job's unfinished step, kept across pauses, faults and crashes."""

import hashlib
import io
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labserver import __version__
from labserver.lab.store import Store
from labserver.lab.store.queue import Claim

SAVE_INTERVAL_S = 10.0
"""How often chunks are saved. A crash loses at most this long and one chunk."""


class ChunkJournal:
    def __init__(self, store: Store, claim: Claim) -> None:
        self._queue, self._claim = store.queue, claim
        self._saved = store.jobs.chunks(claim.job_id)
        self._unsaved: dict[str, list[NDArray[Any]]] = {}
        self._saved_at = time.monotonic()
        self._conditions = ""

    def measure_under(self, *conditions: object) -> None:
        """Set the conditions of measurement. Chunks measured under others are never recalled."""
        self._conditions = hashlib.sha256(repr((__version__, conditions)).encode()).hexdigest()[:16]

    def recall(self, key: str) -> list[NDArray[Any]] | None:
        if (data := self._saved.get(f"{self._conditions} {key}")) is None:
            return None
        with np.load(io.BytesIO(data)) as archive:
            return list(archive.values())

    def keep(self, key: str, arrays: list[NDArray[Any]]) -> None:
        self._unsaved[f"{self._conditions} {key}"] = arrays
        if time.monotonic() >= self._saved_at + SAVE_INTERVAL_S:
            self.save()

    def save(self) -> None:
        if self._unsaved:
            measured = {key: _archived(arrays) for key, arrays in self._unsaved.items()}
            self._queue.keep_chunks(self._claim, measured)
        self._unsaved, self._saved_at = {}, time.monotonic()

    def forget(self) -> None:
        """Drop all chunks, once their step has been stored."""
        self._saved, self._unsaved, self._saved_at = {}, {}, time.monotonic()


def _archived(arrays: list[NDArray[Any]]) -> bytes:
    file = io.BytesIO()
    np.savez(file, *arrays)
    return file.getvalue()
