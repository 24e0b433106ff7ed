"""Going on without the qubits and gates on which a routine has failed."""

from collections.abc import Iterable, Iterator
from typing import Any

from labserver.chip.calibration import targets
from labserver.chip.calibration.procedure import RoutineRun
from labserver.chip.calibration.routine import Role
from labserver.chip.planning.levels import out_of_the_way
from labserver.specs.calibrate import RoutineRecord
from sequences.calibration import Calibration, Path
from sequences.device import Device

FIRST_SEARCHES = "resonator_flux", "resonator_search"
"""They look for a qubit anew, whatever became of it before."""
_RETRY = "coupler_retry"
"""A coupler may be hidden by another that sits on one of its qubits, until that has been moved."""


def narrowed(task: RoutineRun, calibration: Calibration) -> RoutineRun | None:
    """The task without what has been set aside, or None if it needs that."""
    routine, target = task
    found = tuple(qubit for qubit in target.qubits if not calibration.qubits[qubit].unusable)
    if routine.name in FIRST_SEARCHES:
        return task
    if routine.targets is targets.each_gate:
        reason = calibration.gates[target.label].unusable or ""
        if routine.role is Role.SEARCH:
            is_missing = reason.startswith((_failed("coupler_flux"), _failed(_RETRY)))
            # A coupler must be found to be kept away from a qubit, even if the other is dead.
            return task if found and (routine.name != _RETRY or is_missing) else None
        if reason and not reason.startswith(_failed(routine.name)):
            return None
    if found == target.qubits or (routine.targets is targets.whole_device and not found):
        # The readout line is tuned before any qubit is found.
        return task
    is_shared = routine.targets in (targets.whole_device, targets.each_point)
    return task._replace(target=target._replace(qubits=found)) if found and is_shared else None


def restored(task: RoutineRun, calibration: Calibration) -> dict[Path, Any]:
    """The change that puts a gate back into use, once the routine that lost it has passed."""
    is_lost = (
        task.routine.targets is targets.each_gate and calibration.gates[task.target.label].unusable
    )
    return {("gates", task.target.label, "unusable"): None} if is_lost else {}


def set_aside(
    task: RoutineRun,
    record: RoutineRecord,
    calibration: Calibration,
    device: Device,
    later: Iterable[RoutineRun],
) -> dict[Path, Any]:
    """The changes that let the others go on without this target. Empty if the job must fail."""
    if task.routine.role not in (Role.SEARCH, Role.GATE):
        return {}
    name, reason = task.target.label, f"{_failed(record.routine)} {record.reason}"
    section = "gates" if task.routine.targets is targets.each_gate else "qubits"
    hopes = {key for key, each in getattr(calibration, section).items() if not each.unusable}
    if task.routine.name in FIRST_SEARCHES:
        hopes.update(each.target.label for each in later if each.routine.name in FIRST_SEARCHES)
    elif section == "gates" and task.routine.role is Role.SEARCH:
        hopes.update(each.target.label for each in later if each.routine.name == _RETRY)
    if hopes <= {name}:
        return {}
    parked = out_of_the_way(name, device, calibration) if section == "qubits" else {}
    return {(section, name, "unusable"): reason} | parked


def losses(calibration: Calibration) -> Iterator[str]:
    """A sentence for each qubit and gate that has been set aside."""
    for name, qubit in calibration.qubits.items():
        if qubit.unusable:
            yield f"{name} cannot be used: {qubit.unusable}"
    for name, gate in calibration.gates.items():
        if gate.unusable:
            yield f"the gate {name} cannot be used: {gate.unusable}"


def _failed(routine: str) -> str:
    return f"{routine} failed:"
