"""Circuit -> schedule -> the steps that each AWG plays."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from math import ceil

from cachetools import LRUCache

from sequences import program, shapes
from sequences.calibration import Calibration
from sequences.circuits import CZ, Circuit, CPhase
from sequences.crosstalk import cancelling
from sequences.device import Device
from sequences.errors import SequenceError
from sequences.grid import DRIVE_SAMPLES_PER_TICK, MIN_SAMPLES, TICK_NS, ticks
from sequences.program import Entry, Segment, Waveform
from sequences.reference import MICROSECOND, TRIGGER, readout_end, readout_lines
from sequences.resets import resets_between_shots
from sequences.schedule import DrivePulse, Readout, Schedule
from sequences.scheduler import schedule

_MIN_DRIVE = MIN_SAMPLES // DRIVE_SAMPLES_PER_TICK
_LONG_SILENCE = 4 * _MIN_DRIVE
"""A longer gap between drive pulses is played as a repeated block, not stored."""
_COMMON_GRID = ticks(2)
"""The control AWG's samples and the digitiser's coincide this often."""
_FLUX_TAIL = ticks(300)
"""Room for the predistortion of the last flux edge."""


class Compiler:
    def __init__(self, device: Device, calibration: Calibration, *, drive: bool = True) -> None:
        """Without `drive` samples, which take longest, an entry only shows that all else fits."""
        self._has_drive = drive
        self.device, self.calibration = device, calibration
        self._controls = LRUCache[object, tuple[Segment, Segment]](8)

    def compile(self, circuit: Circuit) -> Entry:
        for qubit in circuit.qubits:
            self.device.qubit(qubit)
            if reason := self.calibration.qubits[qubit].unusable:
                raise SequenceError(f"{qubit} cannot be used: {reason}")
        for pair in {each.qubits for each in circuit.operations if isinstance(each, CZ | CPhase)}:
            name = self.device.gate(*pair).name
            if reason := self.calibration.gates[name].unusable:
                raise SequenceError(f"the gate {name} cannot be used: {reason}")
        return self.sample(schedule(circuit, self._applied, self.calibration))

    def period_us(self, circuit: Circuit) -> int:
        """The time from the start of one of a circuit's shots to the next."""
        if not resets_between_shots(self.device, self.calibration):
            return self.device.timing.repetition_us
        return sum(self._lengths_us(schedule(circuit, self._applied, self.calibration)))

    @cached_property
    def _applied(self) -> Device:
        """Worked out once, so that each schedule finds little left to apply."""
        return self.calibration.applied_to(self.device)

    def sample(self, shot: Schedule) -> Entry:
        # Circuits that differ only in their angles have the same control steps.
        spans = tuple((p.qubit, p.start, p.length) for p in shot.drive)
        timing = shot.flux, shot.shaped, shot.readout, spans
        if (control := self._controls.get(timing)) is None:
            control = self._controls[timing] = self._control_steps(shot)
        tones_ghz = tuple(tone.offset_ghz for tone in shot.readout.tones)
        feed_lines = tuple(tone.feed_line for tone in shot.readout.tones)
        drive = tuple(self._drive_steps(shot)) if self._has_drive else ()
        return Entry(drive, control, tones_ghz, feed_lines if any(feed_lines) else ())

    def _drive_steps(self, shot: Schedule) -> Iterator[Segment]:
        """The drive AWGs' steps, cut at barriers so that an epoch's circuits share most samples."""
        piece: list[DrivePulse] = []
        start, end = 0, _MIN_DRIVE
        for pulse in sorted(shot.drive, key=lambda pulse: pulse.start):
            cuts = [tick for tick in shot.barriers if end <= tick <= pulse.start]
            if pulse.start - end >= _LONG_SILENCE:
                blocks = (pulse.start - end) // _MIN_DRIVE
                yield self._drive_step(piece, start, end)
                yield Segment(MIN_SAMPLES, {}, blocks)
                piece, start = [], end + blocks * _MIN_DRIVE
            elif cuts and piece:
                yield self._drive_step(piece, start, cuts[-1])
                piece, start = [], cuts[-1]
            piece.append(pulse)
            end = max(end, start + _MIN_DRIVE, pulse.start + pulse.length)
        yield self._drive_step(piece, start, end)

    def _drive_step(self, pulses: list[DrivePulse], start: int, end: int) -> Segment:
        by_line = defaultdict(list)
        for pulse in pulses:
            by_line[pulse.line].append(pulse)
        waveforms = {
            line: shapes.drive(tuple(played), start, end - start, self.device.limits.drive_v)
            for line, played in by_line.items()
        }
        return Segment((end - start) * DRIVE_SAMPLES_PER_TICK, waveforms)

    def _control_steps(self, shot: Schedule) -> tuple[Segment, Segment]:
        """One step of whole microseconds, then the rest before the next shot."""
        origin, readout = -ticks(self.calibration.drive_delay_ns), self._aligned_readout(shot)
        microseconds, rest_us = self._lengths_us(shot)
        length = microseconds * MICROSECOND
        waveforms = readout_lines(readout, origin, length, self.device, self.calibration)
        waveforms[program.DRIVE_TRIGGER] = shapes.marker(((0, TRIGGER),), length)
        for owner, waveform in self._flux_lines(shot, origin, length):
            waveforms[program.flux_line(owner)] = waveform
        # On a chip with couplers, each qubit has a drive line of its own.
        for qubit in () if self.device.couplers else self.device.qubits:
            if spans := self._switch_spans(shot, qubit, origin):
                waveforms[program.switch_line(qubit)] = shapes.marker(spans, length)
        return Segment(length, waveforms), Segment(MICROSECOND, {}, rest_us)

    def _flux_lines(
        self, shot: Schedule, origin: int, length: int
    ) -> Iterator[tuple[str, Waveform]]:
        """The flux lines that leave zero, by their qubit or coupler."""
        tunable, limit_v = self.device.tunable_qubits, self.device.limits.flux_v
        edges = {q: tuple(e for e in shot.flux if e.qubit == q) for q in tunable}
        for qubit, shares in cancelling(self.calibration, tunable).items():
            if any(edge.to_v for other in shares for edge in edges[other]):
                parts = tuple((share, edges[other]) for other, share in shares.items())
                settling = self.calibration.qubits[qubit].settling
                yield qubit, shapes.flux(qubit, parts, settling, origin, length, limit_v)
        for name in dict.fromkeys(pulse.coupler for pulse in shot.shaped):
            own = tuple(pulse for pulse in shot.shaped if pulse.coupler == name)
            known = self.calibration.couplers[name]
            settlings = known.settling, known.slow_settling
            yield name, shapes.coupler_flux(own, settlings, origin, length, limit_v)

    def _aligned_readout(self, shot: Schedule) -> Readout:
        """The readout, moved onto the common grid so that its phase is the same in any circuit."""
        start, origin = shot.readout.start, -ticks(self.calibration.drive_delay_ns)
        return shot.readout._replace(start=start + (origin - start) % _COMMON_GRID)

    def _lengths_us(self, shot: Schedule) -> tuple[int, int]:
        """The lengths of the control step that plays a shot, and of the rest after it."""
        origin, timing = -ticks(self.calibration.drive_delay_ns), self.device.timing
        end = max(
            [shot.readout.start + shot.readout.length, *(e.start + e.length for e in shot.flux)]
        )
        last = max(end + _FLUX_TAIL, readout_end(self._aligned_readout(shot), self.calibration))
        microseconds = ceil((last - origin) / MICROSECOND)
        if 2 * microseconds > timing.repetition_us:
            raise SequenceError(
                f"the circuit and its readout take {(end - origin) * TICK_NS / 1000:.1f} us; they "
                f"must leave half of the {timing.repetition_us} us between shots for the qubits "
                "to relax"
            )
        if shot.ends_with_reset and timing.rest_after_reset_us:
            return microseconds, timing.rest_after_reset_us
        return microseconds, timing.repetition_us - microseconds

    def _switch_spans(self, shot: Schedule, qubit: str, origin: int) -> tuple[tuple[int, int], ...]:
        margin = ticks(self.device.timing.switch_margin_ns)
        shift = origin + ticks(self.calibration.qubits[qubit].switch_delay_ns)
        spans = tuple(
            (pulse.start - margin - shift, pulse.start + pulse.length + margin - shift)
            for pulse in shot.drive
            if pulse.qubit == qubit
        )
        if spans and spans[0][0] < 0:
            raise SequenceError(f"lead_in_ns is too short for the switch of {qubit} to open")
        return spans
