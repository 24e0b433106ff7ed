"""Running several acquisitions at once, each on its own patch of the chip.

An acquisition is written for one target, and waits for its shots as if it had the rack to itself.
Each runs in a thread of its own, and only one thread runs at a time. Once all are waiting, their
circuits are joined and played, by the thread that owns the rack.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import NamedTuple, TypeVar

import numpy as np

from drivers.digitiser import IQ
from drivers.errors import StaleReadoutError
from labserver.chip.calibration.experiment import Bench, CompiledCircuit
from labserver.chip.calibration.patches import joined, overlaid
from labserver.chip.calibration.setup import Setup
from labserver.chip.player import CircuitPlayer, tally
from labserver.pausing import check_in
from labserver.quantum.algebra import Integer
from sequences.calibration import Calibration
from sequences.compiler import Compiler
from sequences.errors import SequenceError
from sequences.program import Entry

_T = TypeVar("_T")


class _Stopped(BaseException):
    """Ends an acquisition's thread, when the job gives way or the rack fails."""


class _Request(NamedTuple):
    seat: "_Seat"
    circuits: Sequence[CompiledCircuit]
    shots: int

    @property
    def kind(self) -> Hashable:
        """Requests can be joined if they agree in all that the patches share."""
        setups = (circuit.setup for circuit in self.circuits)
        shared = tuple(
            (s.device.timing, s.calibration.drive_delay_ns, s.calibration.readout_delay_ns)
            for s in setups
        )
        return self.shots, shared[0] if len(set(shared)) == 1 else shared


class _Seat:
    """The bench of one acquisition."""

    def __init__(self, calibration: Calibration) -> None:
        self.calibration, self.shots = calibration, 0
        self.requests = SimpleQueue[_Request | None]()
        """None once the acquisition has ended."""
        self.answers = SimpleQueue[list[IQ] | BaseException]()

    def adopt(self, calibration: Calibration) -> None:
        self.calibration = calibration

    def points(self, circuits: Sequence[CompiledCircuit], shots: int) -> list[IQ]:
        self.requests.put(_Request(self, circuits, shots))
        if isinstance(answer := self.answers.get(), BaseException):
            raise answer
        self.shots += shots * len(circuits)
        return answer

    def counts(self, circuits: Sequence[CompiledCircuit], shots: int) -> list[Integer]:
        found = zip(self.points(circuits, shots), circuits, strict=True)
        return [tally(points, circuit.measure, self.calibration) for points, circuit in found]


def at_once(
    acquisitions: Sequence[tuple[Calibration, Callable[[Bench], _T]]],
    player: CircuitPlayer,
    whole: Setup,
) -> list[_T]:
    """Run each acquisition under its patch's calibration. Returns what they return."""
    seats, futures, waiting = [_Seat(calibration) for calibration, _ in acquisitions], [], []

    def run(seat: _Seat, acquire: Callable[[Bench], _T]) -> _T:
        try:
            return acquire(seat)
        finally:
            seat.requests.put(None)

    with ThreadPoolExecutor(len(seats), "patch") as pool:
        try:
            for seat, (_, acquire) in zip(seats, acquisitions, strict=True):
                futures.append(pool.submit(run, seat, acquire))
                waiting.append(seat.requests.get())
                check_in()
            while requests := list(filter(None, waiting)):
                waiting = []
                for seat, answer in list(_answers(requests, seats, player, whole)):
                    seat.answers.put(answer)
                    waiting.append(seat.requests.get())
                    check_in()
        finally:
            for seat in seats:
                seat.answers.put(_Stopped())
    return [future.result() for future in futures]


def _answers(
    requests: Sequence[_Request], seats: Sequence[_Seat], player: CircuitPlayer, whole: Setup
) -> Iterator[tuple[_Seat, list[IQ] | BaseException]]:
    alike = defaultdict(list)
    for request in requests:
        alike[request.kind].append(request)
    groups = list(alike.values())
    for group in groups:
        # The first calibration sets the delays.
        calibrations = [seat.calibration for seat in (group[0].seat, *seats)]
        player.adopt(overlaid(whole.calibration, calibrations))
        try:
            found = _played(group, player, whole)
        except (SequenceError, StaleReadoutError) as error:
            if len(group) > 1:
                # Played one by one, they show whose fault it is.
                groups += [[request] for request in group]
            else:
                yield group[0].seat, error
        else:
            yield from zip((request.seat for request in group), found, strict=True)


def _played(requests: Sequence[_Request], player: CircuitPlayer, whole: Setup) -> list[list[IQ]]:
    """The n-th circuits of all the requests make one entry."""
    rows = [
        {place: each.circuits[n] for place, each in enumerate(requests) if n < len(each.circuits)}
        for n in range(max(len(each.circuits) for each in requests))
    ]
    entries = [_entry(list(row.values()), whole) for row in rows]
    found: list[list[IQ]] = [[] for _ in requests]
    for row, points in zip(rows, player.points(entries, requests[0].shots), strict=True):
        ends = np.cumsum([len(circuit.measure) for circuit in row.values()])
        for place, columns in zip(row, np.split(points, ends[:-1], axis=1), strict=True):
            found[place].append(columns)
    return found


def _entry(circuits: Sequence[CompiledCircuit], whole: Setup) -> Entry:
    check_in()
    device = whole.device.model_copy(update={"timing": circuits[0].setup.device.timing})
    calibration = overlaid(whole.calibration, [each.setup.calibration for each in circuits])
    return Compiler(device, calibration).sample(joined(each.shot for each in circuits))
