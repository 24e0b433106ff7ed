"""Circuit -> schedule: when each pulse plays, and with which phase.

Rotations start as soon as their qubit and its shared drive line are free. A coupler's gate starts
as soon as its two qubits are. Anything that moves a qubit's own flux line waits for all qubits, and
all wait for it. The exception is a concurrent wait, which holds up only its own qubits, and goes on
during the flux pulses of others.

Each qubit has a frame: the phase theta(t) of the clock against which its state is defined. A
rotation about the axis at phi plays cos(theta(t) - phi). Adding an angle to theta is an Rz of that
angle, so the phase that a flux pulse leaves on a qubit is undone by subtracting it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise, takewhile
from math import pi, remainder, tau
from typing import assert_never

from sequences import resets
from sequences.calibration import Calibration
from sequences.circuits import (
    CZ,
    Barrier,
    Circuit,
    CPhase,
    FluxStep,
    Operation,
    RawDrive,
    Reset,
    Rotation,
    VirtualZ,
    Visit,
    Wait,
    held_by,
)
from sequences.device import AnyGate, Device
from sequences.errors import SequenceError
from sequences.grid import TICK_NS, ticks
from sequences.routing import route
from sequences.schedule import (
    Arrival,
    DrivePulse,
    FluxEdge,
    FluxPulse,
    Readout,
    Schedule,
    Slot,
    Tone,
)
from sequences.templates import pulses_of


def schedule(circuit: Circuit, device: Device, calibration: Calibration) -> Schedule:
    if not circuit.measure or len(set(circuit.measure)) < len(circuit.measure):
        raise SequenceError(f"expected distinct qubits to measure, got {list(circuit.measure)}")
    device = calibration.applied_to(device)
    points = route(circuit, device)
    scheduler = _Scheduler(device, calibration, points[0])
    for operation, (point, following) in zip(circuit.operations, pairwise(points), strict=True):
        scheduler.add(operation)
        if following != point:
            scheduler.move_to(following)
    return scheduler.finish(circuit.measure)


@dataclass
class _Frame:
    frequency_ghz: float = 0.0
    phase_rad: float = 0.0
    since: int = 0

    def at(self, tick: int) -> float:
        return self.phase_rad + tau * self.frequency_ghz * (tick - self.since) * TICK_NS

    def retune(self, frequency_ghz: float, tick: int) -> None:
        self.phase_rad, self.since, self.frequency_ghz = self.at(tick), tick, frequency_ghz


class _Scheduler:
    def __init__(self, device: Device, calibration: Calibration, point: str) -> None:
        self._device, self._calibration = device, calibration
        self._point_name, self._point = point, calibration.working_points[point]
        timing = device.timing
        self._pulse = ticks(timing.pulse_ns)
        self._switching = 2 * ticks(timing.switch_margin_ns)
        self._margin = ticks(timing.flux_margin_ns)
        self._change_edge = ticks(timing.change_edge_ns)

        self._drive: list[DrivePulse] = []
        self._flux: list[FluxEdge] = []
        self._shaped: list[FluxPulse] = []
        self._barriers: list[int] = []
        self._slots: list[Slot] = []
        self._arrivals = [Arrival(0, point)]
        self._free = dict.fromkeys(device.qubits, 0)
        """When each qubit's own last pulse or wait ends."""
        self._last_on_line: dict[str, DrivePulse] = {}
        self._frames = {q: _Frame(self._point.frequency_ghz.get(q, 0.0)) for q in device.qubits}
        self._earliest = self._latest = 0
        self._move_flux(device.tunable_qubits, self._point.flux_v)
        self._hold(ticks(timing.lead_in_ns))
        self._first = self._latest
        self._done = dict.fromkeys(device.qubits, self._first)
        """When each qubit's own last operation ends, be it a flux pulse or a concurrent wait."""

    def add(self, operation: Operation) -> None:
        qubits = held_by(operation, self._device.qubits)
        done = max(map(self._done.__getitem__, qubits)) if qubits else 0
        if isinstance(operation, Wait) and operation.is_concurrent:
            start, end = done, done + ticks(operation.duration_ns)
        else:
            if done > self._latest and not isinstance(operation, VirtualZ):
                self._latest = done
            start, end = self._play(operation)
        for qubit in qubits:
            self._done[qubit] = max(done, end)
        self._slots.append(Slot(operation, start, end))

    def move_to(self, name: str) -> None:
        """Park the leaving qubits first, so that they never meet the arriving ones."""
        old, new = self._point, self._calibration.working_points[name]
        leaving = [qubit for qubit in old.frequency_ghz if qubit not in new.frequency_ghz]
        self._move_flux(leaving, new.flux_v)
        self._arrivals.append(Arrival(self._latest, name))
        self._move_flux((q for q in self._device.qubits if q not in leaving), new.flux_v)
        for qubit, frequency_ghz in new.frequency_ghz.items():
            self._frames[qubit].retune(frequency_ghz, self._latest)
        self._undo(new.arrival_phases_rad.get(self._point_name, {}))
        self._point_name, self._point = name, new

    def finish(self, measure: tuple[str, ...]) -> Schedule:
        resonators = {qubit: self._calibration.qubits[qubit].readout for qubit in measure}
        lo_ghz, tunable = self._device.readout_lo_ghz, self._device.tunable_qubits
        tones = tuple(
            Tone(r.frequency_ghz - lo_ghz, r.amplitude_v, self._device.qubits[qubit].feed_line)
            for qubit, r in resonators.items()
        )
        self._latest = max(self._latest, *self._done.values())
        readout = Readout(self._latest + self._margin, ticks(self._device.timing.readout_ns), tones)
        self._hold(self._margin + readout.length + self._margin)
        self._move_flux(tunable, dict.fromkeys(tunable, 0.0))
        if ends_with_reset := resets.resets_between_shots(self._device, self._calibration):
            self._reset_all()
        return Schedule(
            tuple(self._drive),
            tuple(self._flux),
            readout,
            tuple(self._barriers),
            tuple(self._slots),
            tuple(self._arrivals),
            ends_with_reset,
            tuple(self._shaped),
        )

    def _play(self, operation: Operation) -> tuple[int, int]:  # noqa: C901
        """Schedule one operation, and return the ticks at which it starts and ends."""
        start = self._latest
        match operation:
            case Rotation(qubit, angle_rad, axis_rad):
                amplitude_v = self._point.pi_amplitude_v[qubit] * remainder(angle_rad, tau) / pi
                drag_ns = self._calibration.qubits[qubit].drag_ns
                return self._drive_pulse(qubit, amplitude_v, self._pulse, axis_rad, drag_ns=drag_ns)
            case RawDrive(qubit, amplitude_v, duration_ns, detuning_mhz):
                length = ticks(duration_ns)
                return self._drive_pulse(qubit, amplitude_v, length, 0.0, detuning_mhz / 1e3)
            case VirtualZ(qubit, angle_rad):
                self._frames[qubit].phase_rad += angle_rad
                return self._free[qubit], self._free[qubit]
            case CPhase(qubits) | CZ(qubits):
                return self._entangle(self._device.gate(*qubits), is_cz=isinstance(operation, CZ))
            case Reset(qubit):
                return self._reset(qubit)
            case FluxStep(qubit, height_v, duration_ns, edge_ns):
                self._step(qubit, height_v, duration_ns, edge_ns)
            case Wait(duration_ns, qubits) if qubits:
                return self._occupy(qubits, max(map(self._ready, qubits)), ticks(duration_ns))
            case Wait(duration_ns):
                self._hold(ticks(duration_ns))
            case Barrier():
                self._hold(0)
                self._barriers.append(self._latest)
            case Visit():
                pass
            case _:
                assert_never(operation)
        return start, self._latest

    def _entangle(self, gate: AnyGate, *, is_cz: bool) -> tuple[int, int]:
        pulses = pulses_of(gate, self._device, self._calibration, is_cz=is_cz)
        start = self._latest if pulses.halts_chip else max(map(self._ready, gate.qubits))
        self._flux += [each._replace(start=start + each.start) for each in pulses.edges]
        self._shaped += [each._replace(start=start + each.start) for each in pulses.shaped]
        self._undo(pulses.phases_rad)
        if not pulses.halts_chip:
            return self._occupy(gate.qubits, start, pulses.length + self._margin)
        self._hold(pulses.length + self._margin)
        return start, self._latest

    def _reset(self, qubit: str) -> tuple[int, int]:
        tuned = resets.tuned_reset(qubit, self._point_name, self._device, self._calibration)
        start, level_v = self._latest, self._point.flux_v[qubit]
        before = takewhile(lambda slot: isinstance(slot.operation, Reset), reversed(self._slots))
        running = [slot for slot in before if slot.start >= self._arrivals[-1].start]
        if running and all(slot.operation != Reset(qubit) for slot in running):
            start = max(running[0].start, self._done[qubit])
        end = self._there_and_back(
            qubit, start, level_v + tuned.height_v, tuned.duration_ns, level_v
        )
        self._hold(max(end - self._latest, 0))
        self._undo(tuned.phases_rad)
        return start, end

    def _reset_all(self) -> None:
        """Reset every qubit from zero volts, once the resonators are empty. Phases are ignored."""
        start = self._latest + ticks(resets.ring_down_ns(self._calibration))
        for qubit in resets.in_use(self._device, self._calibration):
            home = self._calibration.working_points[self._device.home(qubit)]
            tuned = home.resets[qubit]
            level_v = home.flux_v[qubit] + tuned.height_v
            self._there_and_back(qubit, start, level_v, tuned.duration_ns, 0.0)

    def _there_and_back(
        self, qubit: str, start: int, there_v: float, duration_ns: float, back_v: float
    ) -> int:
        """A reset's flux pulse. Returns the tick by which it has settled."""
        edge, returns = ticks(resets.EDGE_NS), start + ticks(duration_ns)
        self._flux += FluxEdge(qubit, start, edge, there_v), FluxEdge(qubit, returns, edge, back_v)
        return returns + edge + ticks(resets.SETTLING_NS)

    def _drive_pulse(
        self,
        qubit: str,
        amplitude_v: float,
        length: int,
        axis_rad: float,
        detuning_ghz: float = 0,
        drag_ns: float = 0,
    ) -> tuple[int, int]:
        line, start = self._device.qubits[qubit].drive_line, self._ready(qubit)
        if last := self._last_on_line.get(line):
            switching = 0 if last.qubit == qubit else self._switching
            start = max(start, last.start + last.length + switching)
        frame = self._frames[qubit]
        # Detuned pulses are cut from one steady tone, so two of them make a Ramsey fringe.
        gained_rad = tau * detuning_ghz * (start - self._first) * TICK_NS
        phase_rad = remainder(frame.at(start) + gained_rad - axis_rad, tau)
        frequency_ghz = frame.frequency_ghz + detuning_ghz
        pulse = DrivePulse(
            line, qubit, start, length, amplitude_v, frequency_ghz, phase_rad, drag_ns
        )
        self._drive.append(pulse)
        self._last_on_line[line] = pulse
        return self._occupy([qubit], start, length)

    def _ready(self, qubit: str) -> int:
        return max(self._earliest, self._done[qubit])

    def _occupy(self, qubits: Iterable[str], start: int, length: int) -> tuple[int, int]:
        for qubit in qubits:
            self._free[qubit] = start + length
        self._latest = max(self._latest, start + length)
        return start, start + length

    def _step(self, qubit: str, height_v: float, duration_ns: float, edge_ns: float) -> None:
        if not self._device.qubits[qubit].has_flux_line:
            raise SequenceError(f"{qubit} has no flux line")
        start, duration, edge = self._latest, ticks(duration_ns), ticks(edge_ns)
        level_v = self._point.flux_v[qubit]
        self._flux.append(FluxEdge(qubit, start, edge, level_v + height_v))
        self._flux.append(FluxEdge(qubit, start + duration, edge, level_v))
        self._hold(duration + edge + self._margin)

    def _move_flux(self, qubits: Iterable[str], levels_v: Mapping[str, float]) -> None:
        self._flux += [FluxEdge(q, self._latest, self._change_edge, levels_v[q]) for q in qubits]
        self._hold(self._change_edge + self._margin)

    def _hold(self, length: int) -> None:
        """Keep every qubit busy for this long after the last of them is free."""
        self._earliest = self._latest = self._latest + length

    def _undo(self, phases_rad: Mapping[str, float]) -> None:
        for qubit, phase_rad in phases_rad.items():
            self._frames[qubit].phase_rad -= phase_rad
