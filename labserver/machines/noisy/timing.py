"""Gates -> timelines: as the rack plays them, or as Pan et al. simulate them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, count, islice, pairwise
from math import pi
from typing import NamedTuple, assert_never

from labserver.machines.noisy.flux_gates import side_effects
from labserver.machines.noisy.timeline import (
    Couplings,
    Drive,
    Event,
    Interval,
    Phase,
    Pulse,
    Twist,
    life,
)
from labserver.qnn.circuits import AXES_RAD
from labserver.qnn.network import Network
from labserver.qnn.perceptrons.circuit import Entangler
from sequences.calibration import Calibration
from sequences.circuits import (
    CZ,
    Barrier,
    Circuit,
    CPhase,
    FluxStep,
    RawDrive,
    Reset,
    Rotation,
    VirtualZ,
    Visit,
    Wait,
    acted_on,
)
from sequences.device import Device, Gate
from sequences.errors import SequenceError
from sequences.gates import conditional_phases
from sequences.grid import TICK_NS
from sequences.scheduler import schedule

AUTHORS_PULSE = Pulse(duration_ns=40.0, lowered=False, angles_rad=(0.0, 4 * pi))


def one_at_a_time(
    network: Network, qubits: Sequence[Sequence[str]], zz_mhz: float
) -> list[list[Event]]:
    """For each layer: rotations one after another, and Rz and controlled phases at once.

    Every two adjacent layers share a bus, which couples all their qubits throughout. A pair
    inside a hidden layer is on two buses, and so is coupled twice.
    """
    timelines = []
    for index, layer in enumerate(network.layers):
        couplings: dict[tuple[str, str], float] = defaultdict(float)
        # Buses further off join only qubits that are finished with, or still in |0>.
        for sources, targets in pairwise(qubits[max(index - 1, 0) : index + 3]):
            for pair in combinations([*sources, *targets], 2):
                couplings[pair] += zz_mhz
        events: list[Event] = []
        for edge, gate, angle in layer.played:
            pair = qubits[index][edge.source], qubits[index + 1][edge.target]
            if isinstance(gate, Entangler):
                events.append(Phase(pair, edge.phase_rad(gate)))
            elif gate.axis == "z":
                events.append(Twist(pair[gate.qubit], angle))
            else:
                qubit, axis_rad = pair[gate.qubit], AXES_RAD[gate.axis]
                drive = Drive(qubit, angle, AUTHORS_PULSE)
                events += [Phase((qubit,), -axis_rad)] * bool(axis_rad)
                events.append(Interval(AUTHORS_PULSE.duration_ns, couplings, (drive,)))
                events += [Phase((qubit,), axis_rad)] * bool(axis_rad)
        timelines.append(events)
    return timelines


class _TimedRotation(NamedTuple):
    qubit: str
    life: str
    start: int
    end: int
    angle: int


class Shot:
    """A circuit with the times that the scheduler gives it, in ticks."""

    def __init__(  # noqa: C901
        self,
        circuit: Circuit,
        device: Device,
        calibration: Calibration,
        angles: Iterable[int] | None = None,
    ) -> None:
        """`angles` has the place of each rotation and each Rz in a list of angles.

        Left out, the rotations are counted, and each Rz keeps its own angle.
        """
        device = calibration.applied_to(device)
        self._device, self._calibration = device, calibration
        timed = schedule(circuit, device, calibration)
        self._barriers, self._end = timed.barriers, timed.readout.start
        self._points = dict(timed.arrivals)
        self._rotations: list[_TimedRotation] = []
        self._gates: list[tuple[int, int, Gate]] = []
        self._phases: dict[int, list[tuple[int, Phase | Twist]]] = defaultdict(list)
        """By tick, each with the number of barriers before it."""
        self._resets: dict[str, list[int]] = {qubit: [] for qubit in device.qubits}

        places, phases_rad = chain(angles or (), count()), conditional_phases(device, calibration)
        barriers = 0

        def instant(tick: int, event: Phase | Twist) -> None:
            # The scheduler dates an Rz at its qubit's last pulse, which may be before a barrier.
            opened = self._barriers[barriers - 1] if barriers else 0
            if isinstance(event, Twist) or event.phase_rad:
                self._phases[max(tick, opened)].append((barriers, event))

        for operation, start, end in timed.slots:
            lives = tuple(map(self.last_life, acted_on(operation)))
            match operation:
                case Rotation(qubit, _, axis_rad):
                    self._rotations.append(
                        _TimedRotation(qubit, lives[0], start, end, next(places))
                    )
                    instant(start, Phase(lives, -axis_rad))
                    instant(end, Phase(lives, axis_rad))
                case VirtualZ(_, angle_rad) if angles is None:
                    instant(start, Phase(lives, angle_rad))
                case VirtualZ():
                    instant(start, Twist(lives[0], next(places)))
                case CPhase(pair) | CZ(pair):
                    # A coupler's gate is taken to do nothing but its conditional phase.
                    if isinstance(gate := device.gate(*pair), Gate):
                        self._gates.append((start, end, gate))
                    phase_rad = pi if isinstance(operation, CZ) else phases_rad[frozenset(pair)]
                    instant((start + end) // 2, Phase(lives, phase_rad))
                case Reset(qubit):
                    self._resets[qubit].append(start)
                case Barrier():
                    barriers += 1
                case Wait() | Visit():
                    pass
                case RawDrive() | FluxStep():
                    raise SequenceError("only the rack can play a raw pulse")
                case _:
                    assert_never(operation)

    @property
    def lives(self) -> list[str]:
        return [life(q, n) for q, ticks in self._resets.items() for n in range(len(ticks) + 1)]

    def last_life(self, qubit: str) -> str:
        return life(qubit, len(self._resets[qubit]))

    def timelines(
        self, zz_mhz: float | None, *, inputs: int = 0, transmons: bool = False
    ) -> list[list[Event]]:
        """A timeline for each stretch between barriers.

        The first `inputs` rotations are not played: each qubit's state appears at its pulse's peak.
        `transmons` adds what the third level does: to a driven qubit, and to a gate's neighbours.
        """
        births = {r.qubit: (r.start + r.end) // 2 for r in self._rotations[:inputs]}
        cuts = {self._end, *self._barriers, *self._points, *self._phases, *births.values()}
        cuts.update(tick for each in self._rotations for tick in (each.start, each.end))
        times = sorted(cuts.union(*(gate[:2] for gate in self._gates), *self._resets.values()))
        drives = self._drives(self._rotations[inputs:], times, transmons)
        gated = {
            tick: gate for start, end, gate in self._gates for tick in _within(times, start, end)
        }
        middles = {(start + end) // 2 for start, end, _ in self._gates}
        timelines: list[list[Event]] = [[] for _ in range(len(self._barriers) + 1)]
        couplings: Couplings = {}
        for now, then in pairwise([*times, self._end]):
            if now in self._points:
                couplings = self._couplings(self._points[now], zz_mhz)
            unprepared = frozenset(qubit for qubit, birth in births.items() if now < birth)
            acting = {pair: mhz for pair, mhz in couplings.items() if unprepared.isdisjoint(pair)}
            lives = {q: life(q, bisect_right(ticks, now)) for q, ticks in self._resets.items()}
            for barriers, event in self._phases.get(now, ()):
                timelines[barriers].append(event)
            events = timelines[bisect_right(self._barriers, now)]
            if gate := gated.get(now):
                # Its conditional phase holds its own pair's ZZ; `side_effects` holds all the rest.
                others = {pair: mhz for pair, mhz in acting.items() if {*pair} != {*gate.qubits}}
                acting = {} if transmons else others
                if transmons and now in middles:
                    effects = side_effects(gate, couplings, self._device, self._calibration)
                    events.append(effects._replace(qubits=tuple(lives[q] for q in effects.qubits)))
            acting = {(lives[a], lives[b]): mhz for (a, b), mhz in acting.items()}
            events.append(Interval((then - now) * TICK_NS, acting, tuple(drives[now]), unprepared))
        return timelines

    def _drives(
        self, rotations: Sequence[_TimedRotation], times: list[int], transmons: bool
    ) -> dict[int, list[Drive]]:
        drives = defaultdict(list)
        for qubit, name, start, end, angle in rotations:
            alpha = self._device.qubits[qubit].anharmonicity_mhz if transmons else None
            drag_ns = self._calibration.qubits[qubit].drag_ns
            shape = Pulse((end - start) * TICK_NS, True, (-pi, pi), alpha, drag_ns)
            for tick in _within(times, start, end):
                drives[tick].append(Drive(name, angle, shape, (tick - start) * TICK_NS))
        return drives

    def _couplings(self, point: str, zz_mhz: float | None) -> Couplings:
        measured = self._calibration.working_points[point].zz_mhz
        return {
            (a, b): measured.get(f"{a}-{b}", measured.get(f"{b}-{a}", 0.0))
            if zz_mhz is None
            else zz_mhz
            for a, b in self._device.coupled_pairs(point)
        }


def _within(times: list[int], start: int, end: int) -> Iterator[int]:
    return islice(times, bisect_right(times, start - 1), bisect_right(times, end - 1))
