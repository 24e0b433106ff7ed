"""What to do after an edit of device.yaml, so that the calibration fits it again."""

from collections.abc import Iterable, Iterator, Sequence

from labserver.lab import design, guesses
from labserver.lab.design import Stale
from sequences.calibration import Calibration
from sequences.device import Device

_MOST_NAMED = 4
_CHEVRON_REACH_GHZ = 0.01
"""The `gate` routine finds a resonance this far from a gate's `to_ghz`."""
_WRITE_OUT = "`labserver calibrations show > calibration.yaml`"
RENAMING = f"To rename it, run {_WRITE_OUT}, and change the name throughout that file"


def listed(items: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(items))
    more = len(distinct) - _MOST_NAMED
    return "; ".join(distinct[:_MOST_NAMED]) + f"; and {more} more" * (more > 0)


def misfit(calibration: Calibration, device: Device, name: str) -> str | None:
    """What the device needs and the calibration lacks, and how to supply it."""
    gaps = list(calibration.gaps(device))
    if not gaps:
        return None
    opening = f"{name} does not fit device.yaml: it has no"
    if missing := [f"qubits.{q}" for q in device.qubits if q not in calibration.qubits]:
        return (
            f"{opening} {listed(missing)}. {RENAMING} and station.yaml. For a new qubit, wire it "
            "in station.yaml, and copy another's entry under qubits in calibration.yaml, with its "
            "own spectrum.max_ghz and readout.frequency_ghz; a calibrate job then brings it up"
        )
    if missing := [f"couplers.{c}" for c in device.couplers if c not in calibration.couplers]:
        return (
            f"{opening} {listed(missing)}. For a new coupler, wire it in station.yaml, and copy "
            "another's entry under couplers in calibration.yaml, without its survey; a calibrate "
            "job then brings it up"
        )
    record = design.with_guesses(design.present(device, calibration), calibration, device)
    found = list(design.stale(record, device, calibration))
    return (
        f"{opening} {listed(gaps)}. {remedy(found, calibration, device)}. If only a name has "
        f"changed, run {_WRITE_OUT} instead, and change it throughout that file"
    )


def remedy(found: Sequence[Stale], calibration: Calibration, device: Device) -> str:
    routines = _routines(found, calibration, device)
    job = f"a calibrate job with routines: [{', '.join(routines)}], or undo the edit"
    if device.planned and not any(each.routine in routines for each in found):
        return f"Run {job}"
    if too_high := list(_above_the_sweet_spot(calibration, device)):
        copy = (
            ", or copy the plan's working_points, parked_ghz and gates from "
            "`labserver calibrations show` into device.yaml"
        )
        return f"First lower {listed(too_high)}" + copy * bool(calibration.plan)
    moves = ", ".join(_gates_off_resonance(found, calibration, device))
    return f"Set {moves}; then run {job}" if moves else f"Run {job}"


def overruled(edits: Sequence[Stale]) -> str:
    return (
        f"device.yaml has an edit with no effect: {listed(map(str, edits))}. While it has "
        "planned: true, the calibration's plan replaces its frequencies. To play them, set "
        "planned: false and run a calibrate job with routines: [plan]; or undo the edit"
    )


def _routines(found: Sequence[Stale], calibration: Calibration, device: Device) -> list[str]:
    """Each routine brings those that it outdates, so a step of bring-up brings all that follow."""
    qubits = [calibration.qubits[qubit] for qubit in device.qubits]
    usable = [qubit for qubit in qubits if not qubit.unusable]
    if guesses.new_qubits(calibration, device) or not usable:
        return ["resonator_flux" if device.tunable_qubits else "resonator_search"]
    if device.couplers:
        # Only a plan moves these qubits.
        is_moved = not found or any(design.is_planned(each.setting) for each in found)
        return ["plan"] if is_moved else list(dict.fromkeys(each.routine for each in found))
    is_reshaped = not found or any(each.was is None for each in found)
    leaves_a_plan = calibration.plan and any(design.is_planned(each.setting) for each in found)
    if not (leaves_a_plan or (device.planned and is_reshaped)):
        routines = [each.routine for each in found] or ["frequency"]
        has_new_pairs = any(each.was is None and each.routine == "frequency" for each in found)
        return list(dict.fromkeys(routines + ["zz"] * (has_new_pairs and bool(device.buses))))
    if not all(qubit.survey for qubit in usable):
        return ["resonator_flux"]
    pairs = [
        g.qubits for g in device.gates if all(calibration.qubits[q] in usable for q in g.qubits)
    ]
    return ["plan" if all(calibration.coupling_mhz(*pair) for pair in pairs) else "coupling"]


def _above_the_sweet_spot(calibration: Calibration, device: Device) -> Iterator[str]:
    """The frequencies that a qubit cannot reach. A chip may come out below its design."""
    device = calibration.planned(device)
    wanted = {
        f"at {point}": {qubit: device.resting_ghz(qubit, point) for qubit in device.qubits}
        for point in device.working_points
    }
    wanted |= {f"in {g.name}": g.aside_ghz | {g.moves: g.to_ghz} for g in device.gates}
    for where, frequencies_ghz in wanted.items():
        for qubit, ghz in frequencies_ghz.items():
            known = calibration.qubits[qubit]
            if known.spectrum and ghz > known.arc.max_ghz and not known.unusable:
                yield f"{qubit} {where} from {ghz:g} GHz to under {known.arc.max_ghz:.3f}"


def _gates_off_resonance(
    found: Sequence[Stale], calibration: Calibration, device: Device
) -> Iterator[str]:
    """Where a stale gate's |11> now meets |20>, if the `gate` routine would not find that."""
    device, values = calibration.applied_to(device), {each.value for each in found}
    for gate in device.gates:
        partner_ghz = device.during_ghz(gate)[gate.partner]
        above, below = (
            device.qubits[q].anharmonicity_mhz / 1e3 for q in (gate.moves, gate.partner)
        )
        meets_ghz = partner_ghz + (above if gate.to_ghz > partner_ghz else -below)
        is_stale = f"gates.{gate.name}.height_v" in values
        if is_stale and abs(meets_ghz - gate.to_ghz) > _CHEVRON_REACH_GHZ:
            yield f"to_ghz of {gate.name} to {meets_ghz:.3f}"
