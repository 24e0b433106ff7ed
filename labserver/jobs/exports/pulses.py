"""The samples of a circuit that the rack played.

They are not stored. The compiler is deterministic, so the same circuit, device and calibration
give them again.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from labserver.errors import ConflictError
from labserver.jobs import kinds
from labserver.jobs.reports.diagram import diagram
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.jobs.reports.timeline import in_time_order
from labserver.specs.views import Choice, Line, Pulses, ResetSpan
from sequences import program
from sequences.circuits import Reset
from sequences.compiler import Compiler
from sequences.device import Device
from sequences.grid import DRIVE_SAMPLES_PER_TICK, TICK_NS
from sequences.schedule import Schedule
from sequences.scheduler import schedule

_DECIMALS = 7


def pulses(stored: AnyStoredJob, choice: Choice) -> Pulses:
    job = stored.job
    if not job.needs_rack:
        raise ConflictError(f"job {job.id} is computed, and sends no pulses")
    if job.calibration_id is None:
        raise ConflictError(f"job {job.id} has not started, so it has sent no pulses")
    chosen, device = kinds.played(stored, choice), stored.device
    calibration = stored.calibration(chosen.calibration_id)
    entry = Compiler(device, calibration).compile(chosen.circuit)
    shot = schedule(chosen.circuit, device, calibration)
    drive_lines: dict[str, list[str]] = {}
    for name, qubit in device.qubits.items():
        drive_lines.setdefault(qubit.drive_line, []).append(name)
    lines = [
        _line(name, "drive", entry.drive, 0, TICK_NS / DRIVE_SAMPLES_PER_TICK, qubits)
        for name, qubits in drive_lines.items()
    ]
    lines += [
        _line(name, kind, entry.control, -calibration.drive_delay_ns, TICK_NS)
        for name, kind in _control_lines(device)
    ]
    wires = list(device.qubits)
    if device.couplers:
        # A lattice has too many lines to show the silent ones.
        lines = [
            line for line in lines if line.samples or set(line.drives) & {*chosen.circuit.qubits}
        ]
        wires = [qubit for qubit in wires if qubit in chosen.circuit.qubits]
    return Pulses(
        lines=lines,
        resets=list(_resets(shot)),
        diagram=in_time_order(diagram(chosen.circuit, wires), shot),
        calibration_id=chosen.calibration_id or job.calibration_id,
        inputs=list(chosen.inputs),
        layers=list(chosen.layers),
        settings=list(chosen.settings),
    )


def _resets(shot: Schedule) -> Iterator[ResetSpan]:
    """A reset is the last two edges of its qubit's flux line, in its slot or in the whole shot."""
    ends = [(op.qubit, end) for op, _, end in shot.slots if isinstance(op, Reset)]
    if shot.ends_with_reset:
        moved = {edge.qubit for edge in shot.flux if edge.to_v}
        last = {edge.qubit: edge.start + edge.length for edge in shot.flux}
        ends += [(qubit, end) for qubit, end in last.items() if qubit in moved]
    for qubit, end in ends:
        *_, there, back = (edge for edge in shot.flux if edge.qubit == qubit and edge.start < end)
        yield ResetSpan(
            line=program.flux_line(qubit),
            start_ns=there.start * TICK_NS,
            end_ns=(back.start + back.length) * TICK_NS,
        )


def _control_lines(device: Device) -> Iterator[tuple[str, str]]:
    yield from ((program.switch_line(qubit), "switch") for qubit in device.qubits)
    owners = *device.couplers, *device.tunable_qubits
    yield from ((program.flux_line(owner), "flux") for owner in owners)
    for feed_line in sorted({qubit.feed_line for qubit in device.qubits.values()}):
        yield from ((name, "readout") for name in program.readout_lines(feed_line))
    yield from ((name, "trigger") for name in (program.DRIVE_TRIGGER, program.READOUT_TRIGGER))


def _line(
    name: str,
    kind: Any,
    steps: Sequence[program.Segment],
    start_ns: float,
    interval_ns: float,
    drives: Sequence[str] = (),
) -> Line:
    used = [index for index, step in enumerate(steps, 1) if name in step.waveforms]
    pieces = [
        np.tile(step.waveforms[name].samples, step.repeats)
        if name in step.waveforms
        else np.zeros(step.length * step.repeats, dtype=np.float32)
        for step in steps[: max(used, default=0)]
    ]
    samples = np.trim_zeros(np.concatenate([[], *pieces]), "b").astype(float).round(_DECIMALS)
    return Line(
        name=name,
        kind=kind,
        drives=list(drives),
        start_ns=start_ns,
        interval_ns=interval_ns,
        samples=samples.tolist(),
    )
