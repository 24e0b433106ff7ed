"""The slips that calibration.yaml is refused for.

Its names are checked against each other, and not against the device, since a calibration may hold
more than the device uses, and may be waiting to catch up with an edit of it.
"""

from collections.abc import Iterator

from labserver.errors import Problem
from labserver.lab.checks import alike, bad_pairs, out_of_range, unknown
from sequences.calibration import Calibration, Plan
from sequences.device import Device

_MOST_T2_OVER_T1 = 2.1
"""T2 cannot exceed twice T1, but each is measured only to a few per cent."""


def slips(calibration: Calibration) -> Iterator[Problem]:
    yield from out_of_range(calibration)
    yield from _of_qubits(calibration)
    yield from _of_working_points(calibration)
    qubits = calibration.qubits
    yield from bad_pairs("couplings_mhz", calibration.couplings_mhz, qubits)
    yield from bad_pairs("gates", calibration.gates, qubits)
    for name, gate in calibration.gates.items():
        yield from unknown(f"gates.{name}.phases_rad", gate.phases_rad, qubits)
        yield from unknown(f"gates.{name}.aside_v", gate.aside_v, qubits)
    yield from bad_pairs("couplers", calibration.couplers, qubits)
    if calibration.plan:
        yield from _of_plan(calibration.plan, calibration)


def movers_stepped_aside(calibration: Calibration, device: Device) -> Iterator[Problem]:
    """A height in `aside_v` for the qubit that moves would replace the gate's own."""
    for gate in calibration.planned(device).gates:
        if (tuned := calibration.gates.get(gate.name)) and gate.moves in tuned.aside_v:
            message = "this is the qubit that moves, whose pulse is height_v"
            yield Problem(f"gates.{gate.name}.aside_v.{gate.moves}", message)


def _of_qubits(calibration: Calibration) -> Iterator[Problem]:
    yield from alike("qubits", calibration.qubits)
    for name, qubit in calibration.qubits.items():
        where, others = f"qubits.{name}", [other for other in calibration.qubits if other != name]
        yield from unknown(f"{where}.flux_crosstalk", qubit.flux_crosstalk, others)
        if (qubit.spectrum is None) != (qubit.settling is None):
            missing = "settling" if qubit.spectrum else "spectrum"
            yield Problem(f"{where}.{missing}", "is required for a qubit with a flux line")
        if qubit.t2_us > _MOST_T2_OVER_T1 * qubit.t1_us:
            message = f"cannot exceed twice t1_us, {2 * qubit.t1_us:g}, got {qubit.t2_us:g}"
            yield Problem(f"{where}.t2_us", message)
        if any(qubit.readout.ground_v) and qubit.readout.ground_v == qubit.readout.excited_v:
            yield Problem(f"{where}.readout.excited_v", "must differ from ground_v")


def _of_working_points(calibration: Calibration) -> Iterator[Problem]:
    qubits, points = calibration.qubits, calibration.working_points
    for name, point in points.items():
        where = f"working_points.{name}"
        for field in ("flux_v", "frequency_ghz", "pi_amplitude_v", "resets"):
            yield from unknown(f"{where}.{field}", getattr(point, field), qubits)
        yield from bad_pairs(f"{where}.zz_mhz", point.zz_mhz, qubits)
        yield from unknown(f"{where}.arrival_phases_rad", point.arrival_phases_rad, points)
        for origin, phases in point.arrival_phases_rad.items():
            yield from unknown(f"{where}.arrival_phases_rad.{origin}", phases, qubits)
        for qubit, reset in point.resets.items():
            yield from unknown(f"{where}.resets.{qubit}.phases_rad", reset.phases_rad, qubits)


def _of_plan(plan: Plan, calibration: Calibration) -> Iterator[Problem]:
    qubits = calibration.qubits
    yield from unknown("plan.working_points", plan.working_points, calibration.working_points)
    for name, point in plan.working_points.items():
        yield from unknown(f"plan.working_points.{name}", point, qubits)
    yield from unknown("plan.parked_ghz", plan.parked_ghz, qubits)
    yield from bad_pairs("plan.gates", (gate.name for gate in plan.gates), qubits)
    for index, gate in enumerate(plan.gates):
        where = f"plan.gates[{index}]"
        yield from unknown(f"{where}.aside_ghz", gate.aside_ghz, qubits)
        if gate.moves not in gate.qubits:
            yield Problem(f"{where}.moves", f"expected {' or '.join(gate.qubits)}")
        if gate.working_point not in plan.working_points:
            expected = f"expected one of {', '.join(plan.working_points)}"
            yield Problem(f"{where}.working_point", expected)
