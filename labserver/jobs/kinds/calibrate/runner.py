"""The runner of `calibrate` jobs.

Nothing becomes active until every routine has passed. The exception is a qubit that bring-up cannot
find: it is set aside, and the others go on.
"""

from dataclasses import replace
from typing import Any

from labserver.chip.calibration import targets
from labserver.chip.calibration.procedure import ROUTINES, RoutineRun, failure, perform, plan
from labserver.chip.calibration.routine import Role
from labserver.chip.calibration.setup import Setup
from labserver.chip.planning.levels import out_of_the_way
from labserver.errors import InputError, blaming
from labserver.jobs.kinds.calibrate import reanalysis, routines
from labserver.jobs.kinds.calibrate.recordings import AVERAGE_BYTES, Shelf
from labserver.jobs.kinds.footprint import JSON_BYTES, Footprint
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps, waiting_seconds
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.specs.calibrate import CalibrateJob, CalibrateResult, RoutineRecord
from sequences.calibration import Calibration, Path
from sequences.device import Device
from sequences.resets import obstacle

_NUMBERS_PER_ROUTINE = 500
"""How many numbers the plots of an average routine hold."""
_FIRST_SEARCH = "resonator_flux"


def resolve(spec: CalibrateJob, equipment: Equipment) -> Resolved[CalibrateJob]:
    if equipment.device is None:
        raise InputError("this lab has no chip of its own to calibrate", "kind")
    device, calibration = equipment.chip
    qubits = spec.qubits or list(device.qubits)
    for index, qubit in enumerate(qubits):
        with blaming(f"qubits[{index}]"):
            device.qubit(qubit)
    lost = [qubit for qubit in qubits if calibration.qubits[qubit].unusable]
    given = routines.listed(spec.routines or _usual(device, qubits, lost), equipment)
    for routine in (each.routine for each in given):
        if not any(routine.targets(device, qubits)):
            why = routine.targets is targets.each_reset and obstacle(qubits[0], device, calibration)
            message = why or f"{routine.name} has nothing to measure on {', '.join(qubits)} alone"
            raise InputError(message, "routines")
    wanted = list(routines.in_order(given))
    chosen = [each for each in wanted if any(each.routine.targets(device, qubits))]
    if any(each.spec == "plan" and each not in chosen for each in wanted):
        raise InputError(
            "bring-up plans the whole chip's frequencies, so it needs every qubit", "qubits"
        )
    searches = any(each.spec == _FIRST_SEARCH for each in wanted)
    if lost and not searches and (spec.qubits or len(lost) == len(qubits)):
        reason = calibration.qubits[lost[0]].unusable
        raise InputError(f"{lost[0]} cannot be tuned: {reason}", "routines")
    spec = spec.model_copy(update={"routines": [each.spec for each in chosen], "qubits": qubits})
    for plugin in filter(None, (each.plugin for each in chosen)):
        spec = plugin.noted_in(spec)
    tasks = plan((each.routine for each in chosen), qubits, device)
    shots = sum(_shots(task, equipment) for task in tasks)
    numbers = _NUMBERS_PER_ROUTINE * len(tasks)
    step_bytes = JSON_BYTES * numbers + AVERAGE_BYTES * len(tasks)
    footprint = Footprint(result_numbers=numbers, step_bytes=step_bytes)
    chip_s = waiting_seconds(shots, device)
    return Resolved(spec, True, len(tasks), shots, chip_s, footprint=footprint)


def run(spec: CalibrateJob, context: Context) -> Steps:
    return reanalysis.run(spec, context) if spec.refit else _measure(spec, context)


def _measure(spec: CalibrateJob, context: Context) -> Steps:
    chosen, parts = routines.listed(spec.routines or (), context.equipment), context.history.parts()
    tasks = plan((each.routine for each in chosen), spec.qubits or (), context.device)
    records = [RoutineRecord(**part) for number, part in parts.items() if number >= 0]
    shelf = Shelf(parts)
    saved = context.history.checkpoint() or {"changes": []}
    changes: dict[Path, Any] = {tuple(path): value for path, value in saved["changes"]}
    stored, failed = Step(saved.get("done", len(records)), saved), list[RoutineRecord]()
    draft = context.player.calibration.updated(changes)
    for index, task in list(enumerate(tasks))[stored.steps_done :]:
        # After a failure the routine is still tried on its other targets, to name every fault.
        if failed and task.routine.name != failed[-1].routine:
            break
        parts, data, more = {}, {}, dict[Path, Any]()
        if (narrowed := _among_the_found(task, draft)) is not None:
            record, more, recording = perform(
                narrowed, context.player, draft, (context.seed, index)
            )
            records.append(record)
            data = shelf.part(index, recording, task.routine.parameters)
            parts[index] = record.model_dump(mode="json", exclude_none=True)
            if record.reason and not (more := _set_aside(narrowed, record, draft, context.device)):
                failed.append(record)
        if failed:
            # Only data are stored from a failure on, so a resumed job measures that routine again.
            yield replace(stored, parts=data)
            continue
        # A later change must be applied after an earlier one to the mapping that holds it.
        changes = {path: value for path, value in changes.items() if path not in more} | more
        draft = draft.updated(more)
        activates = index + 1 == len(tasks) and changes
        stored = Step(
            steps_done=index + 1,
            checkpoint={"changes": list(changes.items()), "done": index + 1},
            parts=parts | data,
            calibration=draft.model_dump(mode="json") if activates else None,
        )
        yield stored
    shots = sum(record.shots for record in records)
    result = CalibrateResult(
        routines=records,
        calibration_id=context.history.calibration_id(),
        shots=shots,
        chip_seconds=waiting_seconds(shots, context.device),
        warnings=[
            f"{q} cannot be used: {c.unusable}" for q, c in draft.qubits.items() if c.unusable
        ],
    )
    error = failure(failed)
    return Outcome(result, error=error and f"{error}. The active calibration is unchanged")


def _among_the_found(task: RoutineRun, calibration: Calibration) -> RoutineRun | None:
    """The task without the qubits that have been set aside, or None if it needs them."""
    target = task.target
    found = tuple(qubit for qubit in target.qubits if not calibration.qubits[qubit].unusable)
    if found == target.qubits or task.routine.name == _FIRST_SEARCH:
        return task
    if task.routine.targets is targets.whole_device and not found:
        # The readout line is tuned before any qubit is found.
        return task
    is_shared = task.routine.targets in (targets.whole_device, targets.each_point)
    return task._replace(target=target._replace(qubits=found)) if found and is_shared else None


def _set_aside(
    task: RoutineRun, record: RoutineRecord, calibration: Calibration, device: Device
) -> dict[Path, Any]:
    """The changes that let the others go on without a qubit. Empty if the job must fail."""
    if task.routine.role is not Role.SEARCH:
        return {}
    qubit, known = task.target.qubit, calibration.qubits
    # The first search has yet to look for the qubits that follow this one.
    later = list(device.qubits)[list(device.qubits).index(qubit) + 1 :]
    is_first = task.routine.name == _FIRST_SEARCH
    if not any(not known[q].unusable or (is_first and q in later) for q in known if q != qubit):
        return {}
    reason: dict[Path, Any] = {
        ("qubits", qubit, "unusable"): f"{record.routine} failed: {record.reason}"
    }
    return reason | out_of_the_way(qubit, device, calibration)


def _usual(device: Device, qubits: list[str], lost: list[str]) -> list[str]:
    """The routines of a job that names none."""
    roles = {Role.TUNE_UP, *[Role.UNPLANNED] * (not device.planned)}
    roles |= {Role.SEARCH, Role.BRING_UP} if lost else set()
    return [r.name for r in ROUTINES if r.role in roles and any(r.targets(device, qubits))]


def _shots(task: RoutineRun, equipment: Equipment) -> int:
    if task.routine.rehearse is None:
        return task.routine.shots
    setup = Setup.of(*equipment.chip, task.target.point)
    return task.routine.rehearse(setup, task.target)
