"""The gate of two qubits with a fixed coupling: square flux pulses on the qubits' own lines.

A true CZ is made from a calibrated gate whose conditional phase is a few degrees off.
The gate takes |11> through one cycle with the level that has both excitations on one qubit. If
that level lies a small `detuning` above |11> for the cycle's time T, |11> comes back with the phase
pi - pi * detuning * T, and the population is unchanged to third order. So a slightly different
height sets the phase. It also turns the moving qubit, which its frame takes up.
"""

from math import degrees, pi, radians, remainder, tau

from sequences.calibration import Calibration, GateCalibration
from sequences.device import Device, Gate
from sequences.errors import SequenceError
from sequences.grid import ticks
from sequences.schedule import FluxEdge
from sequences.templates.pulses import GatePulses

_MOST_CORRECTION_RAD = radians(20)
_OFF_RESONANCE = 0.7
"""The time that a pulse spends too far from resonance to exchange, in lengths of an edge."""


def pulses(gate: Gate, device: Device, calibration: Calibration, *, is_cz: bool) -> GatePulses:
    tuned = as_cz(gate, device, calibration) if is_cz else calibration.gates[gate.name]
    levels_v = calibration.working_points[gate.working_point].flux_v
    duration, edge = ticks(tuned.duration_ns), ticks(gate.edge_ns)
    edges = tuple(
        FluxEdge(qubit, start, edge, levels_v[qubit] + step_v)
        for qubit, height_v in ({gate.moves: tuned.height_v} | tuned.aside_v).items()
        for start, step_v in ((0, height_v), (duration, 0.0))
    )
    return GatePulses(duration + edge, tuned.phases_rad, halts_chip=True, edges=edges)


def as_cz(gate: Gate, device: Device, calibration: Calibration) -> GateCalibration:
    """`device` and `gate` are as the calibration has planned them."""
    tuned = calibration.gates[gate.name]
    excess_rad = remainder(tuned.conditional_phase_rad - pi, tau)
    cycle_ns = tuned.duration_ns - _OFF_RESONANCE * gate.edge_ns
    if abs(excess_rad) > _MOST_CORRECTION_RAD or cycle_ns <= 0:
        raise SequenceError(
            f"gate {gate.name} has a conditional phase of "
            f"{degrees(tuned.conditional_phase_rad):.0f} degrees, too far from 180 to make a cz "
            "of; calibrate it again"
        )
    point = calibration.working_points[gate.working_point]
    # Above its partner the moving qubit takes both excitations, and carries that level with it.
    raises_level = gate.to_ghz > device.during_ghz(gate)[gate.partner]
    shift_ghz = excess_rad / (pi * cycle_ns) * (1 if raises_level else -1)

    spectrum = calibration.qubits[gate.moves].arc
    alpha_mhz = device.qubits[gate.moves].anharmonicity_mhz
    at_gate_ghz = float(
        spectrum.frequency_ghz(point.flux_v[gate.moves] + tuned.height_v, alpha_mhz)
    )
    before_v, after_v = (spectrum.level_v(at_gate_ghz + s, alpha_mhz) for s in (0, shift_ghz))
    turned_rad = tuned.phases_rad[gate.moves] - tau * shift_ghz * tuned.duration_ns
    return GateCalibration(
        height_v=tuned.height_v + after_v - before_v,
        duration_ns=tuned.duration_ns,
        conditional_phase_rad=pi,
        phases_rad=tuned.phases_rad | {gate.moves: turned_rad},
        aside_v=tuned.aside_v,
    )
