"""The readout's lines; and reference records, in which no circuit comes before the readout."""

from collections.abc import Collection, Sequence
from math import ceil, pi

from sequences import program, shapes
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.errors import SequenceError
from sequences.grid import ticks
from sequences.program import Segment, Waveform
from sequences.resets import resets_between_shots
from sequences.schedule import FluxEdge, Readout, Tone

MICROSECOND = ticks(1000)
TRIGGER = ticks(100)
"""The width of a trigger pulse: five times the least that an AWG is thought to need."""
_REFERENCE_START = ticks(1000)


def readout_lines(
    pulse: Readout, origin: int, length: int, device: Device, calibration: Calibration
) -> dict[str, Waveform]:
    """I, Q and the digitiser's trigger, for `length` ticks from `origin`."""
    trigger = pulse.start + ticks(calibration.readout_delay_ns) - origin
    if trigger < 0:
        raise SequenceError("readout_delay_ns puts the digitiser's trigger before the shot begins")
    limit_v = device.limits.readout_v
    waveforms = {}
    for feed_line in dict.fromkeys(tone.feed_line for tone in pulse.tones) or [""]:
        own = pulse._replace(tones=tuple(t for t in pulse.tones if t.feed_line == feed_line))
        for line, phase_rad in zip(program.readout_lines(feed_line), (0, -pi / 2), strict=True):
            waveforms[line] = shapes.readout(own, phase_rad, origin, length, limit_v)
    waveforms[program.READOUT_TRIGGER] = shapes.marker(((trigger, trigger + TRIGGER),), length)
    return waveforms


def readout_end(pulse: Readout, calibration: Calibration) -> int:
    """The tick by which the tones and the trigger are both over."""
    return pulse.start + max(pulse.length, ticks(calibration.readout_delay_ns) + TRIGGER + 1)


def reference_steps(
    tones: Sequence[Tone],
    device: Device,
    calibration: Calibration,
    *,
    at_home: Collection[str] = (),
    triggers_drive: bool = False,
    late_ns: float = 0,
) -> tuple[Segment, Segment]:
    """The control steps of one reference record, with as long a rest as a shot has.

    The qubits `at_home` get the flux of their first working point. A resonator moves with its
    qubit, so only there does the record show the discriminator's centre.
    """
    pulse = Readout(
        _REFERENCE_START + ticks(late_ns), ticks(device.timing.readout_ns), tuple(tones)
    )
    microseconds = ceil(readout_end(pulse, calibration) / MICROSECOND)
    length = microseconds * MICROSECOND
    waveforms = readout_lines(pulse, 0, length, device, calibration)
    for qubit in at_home:
        if not (level_v := calibration.working_points[device.home(qubit)].flux_v.get(qubit)):
            continue
        there = FluxEdge(qubit, _REFERENCE_START // 2, 0, level_v)
        back = FluxEdge(qubit, pulse.start + pulse.length, 0, 0.0)
        settling = calibration.qubits[qubit].settling
        waveforms[program.flux_line(qubit)] = shapes.flux(
            qubit, ((1.0, (there, back)),), settling, 0, length, device.limits.flux_v
        )
    if triggers_drive:
        waveforms[program.DRIVE_TRIGGER] = shapes.marker(((0, TRIGGER),), length)
    rest_us = max(1, device.timing.repetition_us - microseconds)
    if resets_between_shots(device, calibration):
        rest_us = device.timing.rest_after_reset_us or rest_us
    return Segment(length, waveforms), Segment(MICROSECOND, {}, rest_us)
