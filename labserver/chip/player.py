"""The rack as a physicist uses it: circuits in; IQ points, counts or states out."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, reduce
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from drivers.digitiser import IQ
from drivers.rack import Rack
from drivers.sequence_table import MAX_STEPS
from labserver.pausing import check_in
from labserver.quantum.algebra import Integer, Real
from labserver.quantum.measurement import Setting
from labserver.quantum.tomography import Tomography
from sequences.calibration import Calibration, Resonator
from sequences.circuits import Circuit
from sequences.compiler import Compiler
from sequences.device import Device
from sequences.program import Entry

CHUNK_S = 10
"""The most chip time that one acquisition takes. A job can stop between two of them."""
ENTRIES_AT_ONCE = 512
_RECORDS_AT_ONCE = 500_000

_ErrorRates: TypeAlias = tuple[tuple[float, float], ...]
_Arrays: TypeAlias = list[NDArray[Any]]


class Journal(Protocol):
    """Keeps what the chunks of an unfinished step measured, so that none is played twice."""

    def recall(self, key: str) -> _Arrays | None: ...

    def keep(self, key: str, arrays: _Arrays) -> None: ...


class Chunk(NamedTuple):
    """One acquisition: some passes through a sequence of entries."""

    arrays: dict[int, NDArray[Any]]
    """What each entry gave, by its position."""
    shots: int
    """The shots of all its entries together."""
    is_recalled: bool


class CircuitPlayer:
    """Compiles circuits under one calibration, plays them, and classifies their shots."""

    def __init__(
        self, rack: Rack, device: Device, calibration: Calibration, journal: Journal | None = None
    ) -> None:
        self._rack, self.device, self._journal = rack, device, journal
        self.shots = 0
        """How many shots this player has taken."""
        self._timings_s: dict[str, float] = defaultdict(float)
        self._noise = np.random.default_rng(0)
        self.adopt(calibration)

    def adopt(self, calibration: Calibration) -> None:
        self.calibration, self._compiler = calibration, Compiler(self.device, calibration)
        self._rack.prepare(self.device, calibration)

    def seed(self, *key: int) -> None:
        """Make a simulated chip's noise, from here on, depend on `key` alone."""
        self._noise = np.random.default_rng(key)

    @contextmanager
    def in_one_sitting(self) -> Iterator[None]:
        """What is measured within the block is measured anew if the job is interrupted."""
        journal, self._journal = self._journal, None
        try:
            yield
        finally:
            self._journal = journal

    def compile(self, circuit: Circuit) -> Entry:
        check_in()
        return self._compiler.compile(circuit)

    def points(self, entries: Sequence[Entry], shots: int) -> list[IQ]:
        blocks: list[list[IQ]] = [[] for _ in entries]
        for chunk in self.chunks(entries, shots, lambda _, points: points):
            for index, points in chunk.arrays.items():
                blocks[index].append(points)
        return [np.concatenate(block) for block in blocks]

    def counts(self, circuits: Sequence[Circuit], shots: int) -> list[Integer]:
        """For each circuit, how often each bit string was recorded; first qubit leftmost."""
        counts = []
        for first in range(0, len(circuits), ENTRIES_AT_ONCE):
            some = circuits[first : first + ENTRIES_AT_ONCE]
            with self.timing("compile"):
                entries = [self.compile(circuit) for circuit in some]
            counts += self.count(entries, [circuit.measure for circuit in some], shots)
        return counts

    def count(
        self, entries: Sequence[Entry], measured: Sequence[Sequence[str]], shots: int
    ) -> list[Integer]:
        counts = [np.zeros(2 ** len(qubits), dtype=np.int64) for qubits in measured]
        for chunk in self.chunks(entries, shots, lambda i, points: self.tally(points, measured[i])):
            for index, more in chunk.arrays.items():
                counts[index] += more
        return counts

    def tally(self, points: IQ, qubits: Sequence[str]) -> Integer:
        return tally(points, qubits, self.calibration)

    def chunks(
        self, entries: Sequence[Entry], shots: int, digest: Callable[[int, IQ], NDArray[Any]]
    ) -> Iterator[Chunk]:
        """Play the entries as one sequence if it fits. `digest` reduces an entry's IQ points.

        The cuts depend on the request alone, so a seeded run is the same wherever it is paused.
        """
        period_us = max(entry.period_us for entry in entries)
        records = max(1, min(int(CHUNK_S * 10**6 // period_us), _RECORDS_AT_ONCE))
        longest = max(len(entry.drive) for entry in entries)
        batch = max(1, min(ENTRIES_AT_ONCE, records, MAX_STEPS // max(longest, 2)))
        # A simulated chip wanders between measurements, and not between the chunks of one.
        wander_seed = int(self._noise.integers(2**53))
        for first in range(0, len(entries), batch):
            sequence = entries[first : first + batch]
            passes = records // len(sequence)
            for done in range(0, shots, passes):
                yield self._chunk(sequence, first, min(passes, shots - done), digest, wander_seed)

    def assignment(self, qubits: Sequence[str]) -> Real:
        return assignment(qubits, self.calibration)

    def tomography(self, qubits: Sequence[str], settings: Sequence[Setting]) -> Tomography:
        """A fit that allows for these qubits' readout errors."""
        return _tomography(tuple(settings), _error_rates(qubits, self.calibration))

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self._timings_s[stage] += time.perf_counter() - started

    def take_timings(self) -> dict[str, float]:
        """Seconds spent on each stage since the last call."""
        timings_s, self._timings_s = dict(self._timings_s), defaultdict(float)
        return timings_s

    def _chunk(
        self,
        sequence: Sequence[Entry],
        first: int,
        passes: int,
        digest: Callable[[int, IQ], NDArray[Any]],
        wander_seed: int,
    ) -> Chunk:
        # The seed follows from the step and the chunk's place in it, and so names the chunk.
        seed, shots = int(self._noise.integers(2**53)), passes * len(sequence)
        key = f"{seed} {len(sequence)} {passes}"
        self.shots += shots
        if self._journal and (arrays := self._journal.recall(key)):
            return Chunk(dict(enumerate(arrays, first)), shots, is_recalled=True)
        check_in()
        acquisition = self._rack.play(
            sequence, passes, seed, wander_seed=wander_seed, check_in=check_in
        )
        self._timings_s["upload"] += acquisition.upload_s
        self._timings_s["acquire"] += acquisition.acquire_s
        with self.timing("classify"):
            arrays = [digest(*numbered) for numbered in enumerate(acquisition.points, first)]
        if self._journal:
            self._journal.keep(key, arrays)
        return Chunk(dict(enumerate(arrays, first)), shots, is_recalled=False)


def is_excited(points: IQ, resonator: Resonator) -> NDArray[np.bool_]:
    """The discriminator: whether each point is nearer the excited state's centre."""
    ground, excited = complex(*resonator.ground_v), complex(*resonator.excited_v)
    axis = excited - ground
    threshold = (abs(excited) ** 2 - abs(ground) ** 2) / 2
    return points.real * axis.real + points.imag * axis.imag > threshold


def tally(points: IQ, qubits: Sequence[str], calibration: Calibration) -> Integer:
    """How often each bit string occurs in these shots."""
    outcomes = np.zeros(len(points), dtype=np.uint32)
    for column, qubit in zip(points.T, qubits, strict=True):
        outcomes <<= 1
        outcomes |= is_excited(column, calibration.qubits[qubit].readout)
    return np.bincount(outcomes, minlength=2 ** len(qubits))


def assignment(qubits: Sequence[str], calibration: Calibration) -> Real:
    """[i, j] is the probability that these qubits' state i is recorded as j."""
    return _assignment(_error_rates(qubits, calibration))


def _error_rates(qubits: Sequence[str], calibration: Calibration) -> _ErrorRates:
    resonators = (calibration.qubits[qubit].readout for qubit in qubits)
    return tuple((r.p1_given_0, r.p0_given_1) for r in resonators)


def _assignment(errors: _ErrorRates) -> Real:
    return reduce(np.kron, (np.array([[1 - up, up], [down, 1 - down]]) for up, down in errors))


@lru_cache(maxsize=32)
def _tomography(settings: tuple[Setting, ...], errors: _ErrorRates) -> Tomography:
    return Tomography(settings, _assignment(errors), partial=True)
