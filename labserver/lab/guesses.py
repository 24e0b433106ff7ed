"""First guesses for what an edit of device.yaml has added, from which a calibrate job can start."""

from math import pi
from typing import Any

from labserver.lab.datasheet import PI_AREA_V_NS
from sequences.calibration import Calibration, GateCalibration, Path, Plan, PointCalibration
from sequences.device import AnyGate, Device, Gate
from sequences.grid import snapped

NOT_BROUGHT_UP = "it has not been brought up; run a calibrate job"
GATE_NS = 60
_NOTHING = PointCalibration(
    flux_v={}, frequency_ghz={}, pi_amplitude_v={}, zz_mhz={}, arrival_phases_rad={}
)


def new_qubits(calibration: Calibration, device: Device) -> list[str]:
    """The qubits that no working point has a level for."""
    points = calibration.working_points.values()
    return [q for q in device.tunable_qubits if not any(q in point.flux_v for point in points)]


def completed(calibration: Calibration, device: Device) -> Calibration:
    """The calibration, laid out for this device. It must have an entry for each of its qubits."""
    changes: dict[Path, Any] = {}
    for qubit in new_qubits(calibration, device):
        # Its entry may well be a copy of another qubit's.
        path = "qubits", qubit
        changes |= {(*path, "unusable"): NOT_BROUGHT_UP, (*path, "survey"): None}
        changes |= {(*path, "flux_crosstalk"): {}, (*path, "readout", "ground_v"): (0, 0)}
    device = calibration.applied_to(device)
    for name in device.working_points:
        changes["working_points", name] = _point(name, calibration, device)
    gates = dict(calibration.gates)
    for gate in device.all_gates:
        turned = gates.pop("-".join(reversed(gate.qubits)), None)
        gates[gate.name] = _gate(gate, gates.get(gate.name, turned), calibration, device)
    changes["gates",] = gates
    if any(gap.startswith("plan.") for gap in calibration.gaps(device)):
        changes["plan",] = Plan(
            working_points=device.working_points,
            parked_ghz=device.parked_ghz,
            gates=device.gates,
        )
    return calibration.updated(changes)


def _point(name: str, calibration: Calibration, device: Device) -> dict[str, Any]:
    known, members = calibration.working_points.get(name, _NOTHING), device.working_points[name]

    def level_v(qubit: str) -> float:
        spectrum = calibration.qubits[qubit].arc
        ghz = min(device.resting_ghz(qubit, name), spectrum.max_ghz)
        return round(spectrum.level_v(ghz, device.qubits[qubit].anharmonicity_mhz), 6)

    def amplitude_v(qubit: str) -> float:
        points = known, *calibration.working_points.values()
        found = (point.pi_amplitude_v[qubit] for point in points if qubit in point.pi_amplitude_v)
        return next(found, round(PI_AREA_V_NS / device.timing.pulse_ns, 4))

    joined = [qubit for qubit in members if qubit not in known.frequency_ghz]
    unset = [q for q in device.tunable_qubits if q in joined or q not in known.flux_v]
    parked = device.qubits.keys() - members.keys()
    # A routine names a pair in the device's order, and must not add it a second time.
    turned = {f"{b}-{a}": f"{a}-{b}" for a, b in device.coupled_pairs(name)}
    return {
        "flux_v": known.flux_v | {qubit: level_v(qubit) for qubit in unset},
        "frequency_ghz": {
            q: ghz for q, ghz in (members | known.frequency_ghz).items() if q not in parked
        },
        "pi_amplitude_v": known.pi_amplitude_v | {qubit: amplitude_v(qubit) for qubit in members},
        "zz_mhz": {turned.get(pair, pair): mhz for pair, mhz in known.zz_mhz.items()},
        "arrival_phases_rad": known.arrival_phases_rad
        | {
            origin: dict.fromkeys(shared, 0.0) | known.arrival_phases_rad.get(origin, {})
            for origin, before in device.working_points.items()
            if origin != name and (shared := [qubit for qubit in members if qubit in before])
        },
        "resets": {q: reset for q, reset in known.resets.items() if q not in parked},
    }


def _gate(
    gate: AnyGate, known: GateCalibration | None, calibration: Calibration, device: Device
) -> GateCalibration:
    members = device.disturbed_by(gate)
    if known and known.phases_rad.keys() >= set(members):
        return known
    cycle_ns: float = GATE_NS
    if isinstance(gate, Gate) and (coupling_mhz := calibration.coupling_mhz(*gate.qubits)):
        # |11> goes to |20> and back in 1 / (2 sqrt(2) J).
        cycle_ns = snapped(1e3 / (8**0.5 * coupling_mhz) + gate.edge_ns)
    return GateCalibration(
        height_v=0,
        duration_ns=known.duration_ns if known else cycle_ns,
        conditional_phase_rad=round(pi, 4),
        phases_rad=dict.fromkeys(members, 0.0),
    )
