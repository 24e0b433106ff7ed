"""The runner of `calibrate` jobs.

Nothing becomes active until every routine has passed. The exception is a qubit that bring-up cannot
find, or a coupler's gate that cannot be tuned: it is set aside, and the others go on.
"""

from dataclasses import replace
from itertools import accumulate, chain
from typing import Any

from labserver.chip.calibration import targets
from labserver.chip.calibration.procedure import (
    RoutineRun,
    failure,
    family_of,
    perform,
    plan,
    routines_of,
)
from labserver.chip.calibration.routine import Role
from labserver.chip.calibration.setting_aside import (
    FIRST_SEARCHES,
    losses,
    narrowed,
    restored,
    set_aside,
)
from labserver.chip.calibration.setup import Setup
from labserver.errors import InputError, blaming
from labserver.jobs.kinds.calibrate import reanalysis, routines
from labserver.jobs.kinds.calibrate.recordings import AVERAGE_BYTES, Shelf
from labserver.jobs.kinds.footprint import JSON_BYTES, Footprint
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps, waiting_seconds
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.specs.calibrate import CalibrateJob, CalibrateResult, RoutineRecord
from sequences.calibration import Path
from sequences.device import Device
from sequences.resets import obstacle

_NUMBERS_PER_ROUTINE = 500
"""How many numbers the plots of an average routine hold."""


def resolve(spec: CalibrateJob, equipment: Equipment) -> Resolved[CalibrateJob]:
    if equipment.device is None:
        raise InputError("this lab has no chip of its own to calibrate", "kind")
    device, calibration = equipment.chip
    qubits = spec.qubits or list(device.qubits)
    for index, qubit in enumerate(qubits):
        with blaming(f"qubits[{index}]"):
            device.qubit(qubit)
    lost = [qubit for qubit in qubits if calibration.qubits[qubit].unusable]
    is_lacking = bool(lost) or not (
        spec.qubits or all(c.survey for c in calibration.couplers.values())
    )
    given = routines.listed(
        spec.routines or _usual(device, qubits, is_lacking=is_lacking), equipment
    )
    for routine in (each.routine for each in given):
        if not any(routine.targets(device, qubits)):
            why = routine.targets is targets.each_reset and obstacle(qubits[0], device, calibration)
            message = why or f"{routine.name} has nothing to measure on {', '.join(qubits)} alone"
            raise InputError(message, "routines")
    wanted = list(routines.in_order(given, device))
    chosen = [each for each in wanted if any(each.routine.targets(device, qubits))]
    if any(each.spec == "plan" and each not in chosen for each in wanted):
        raise InputError(
            "bring-up plans the whole chip's frequencies, so it needs every qubit", "qubits"
        )
    searches = any(each.spec in FIRST_SEARCHES for each in wanted)
    if lost and not searches and (spec.qubits or len(lost) == len(qubits)):
        reason = calibration.qubits[lost[0]].unusable
        raise InputError(f"{lost[0]} cannot be tuned: {reason}", "routines")
    spec = spec.model_copy(update={"routines": [each.spec for each in chosen], "qubits": qubits})
    for plugin in filter(None, (each.plugin for each in chosen)):
        spec = plugin.noted_in(spec)
    batches = plan((each.routine for each in chosen), qubits, device)
    tasks = list(chain(*batches))
    shots = sum(max(_shots(task, equipment) for task in batch) for batch in batches)
    numbers = _NUMBERS_PER_ROUTINE * len(tasks)
    step_bytes = JSON_BYTES * numbers + AVERAGE_BYTES * len(tasks)
    footprint = Footprint(result_numbers=numbers, step_bytes=step_bytes)
    chip_s = waiting_seconds(shots, device)
    return Resolved(spec, True, len(tasks), shots, chip_s, footprint=footprint)


def run(spec: CalibrateJob, context: Context) -> Steps:
    return reanalysis.run(spec, context) if spec.refit else _measure(spec, context)


def _measure(spec: CalibrateJob, context: Context) -> Steps:
    chosen, parts = routines.listed(spec.routines or (), context.equipment), context.history.parts()
    batches = plan((each.routine for each in chosen), spec.qubits or (), context.device)
    tasks = list(chain(*batches))
    records = [RoutineRecord(**part) for number, part in parts.items() if number >= 0]
    shelf, player = Shelf(parts, family_of(context.device)), context.player
    saved = context.history.checkpoint() or {"changes": []}
    changes: dict[Path, Any] = {tuple(path): value for path, value in saved["changes"]}
    stored, failed = Step(saved.get("done", len(records)), saved), list[RoutineRecord]()
    shots = saved.get("shots", sum(record.shots for record in records))
    draft = player.calibration.updated(changes)
    for batch, done in zip(batches, accumulate(map(len, batches)), strict=True):
        if done <= stored.steps_done:
            continue
        # After a failure the routine is still tried on its other targets, to name every fault.
        if failed and batch[0].routine.name != failed[-1].routine:
            break
        first, before = done - len(batch), player.shots
        parts, data = {}, dict[int, Any]()
        possible = {
            i: found for i, task in enumerate(batch, first) if (found := narrowed(task, draft))
        }
        key = context.seed, first
        performances = perform(list(possible.values()), player, draft, key) if possible else []
        shots += player.shots - before
        for (index, task), (record, more, recording) in zip(
            possible.items(), performances, strict=True
        ):
            records.append(record)
            data |= shelf.part(index, recording, task.routine.parameters)
            parts[index] = record.model_dump(mode="json", exclude_none=True)
            if not record.reason:
                more.update(restored(task, draft))
            elif aside := set_aside(task, record, draft, context.device, tasks[index + 1 :]):
                more.update(aside)
            else:
                failed.append(record)
            if not failed:
                # A later change must be applied after an earlier one to the mapping that holds it.
                changes = {path: v for path, v in changes.items() if path not in more} | more
                draft = draft.updated(more)
        if failed:
            # Only data are stored from a failure on, so a resumed job measures that batch again.
            yield replace(stored, parts=data)
            continue
        stored = Step(
            steps_done=done,
            checkpoint={"changes": list(changes.items()), "done": done, "shots": shots},
            parts=parts | data,
            calibration=draft.model_dump(mode="json") if done == len(tasks) and changes else None,
        )
        yield stored
    result = CalibrateResult(
        routines=records,
        calibration_id=context.history.calibration_id(),
        shots=shots,
        chip_seconds=waiting_seconds(shots, context.device),
        warnings=list(losses(draft)),
    )
    error = failure(failed)
    return Outcome(result, error=error and f"{error}. The active calibration is unchanged")


def _usual(device: Device, qubits: list[str], *, is_lacking: bool) -> list[str]:
    """The routines of a job that names none."""
    roles = {Role.TUNE_UP, Role.GATE, *[Role.UNPLANNED] * (not device.planned)}
    roles |= {Role.SEARCH, Role.BRING_UP} if is_lacking else set()
    return [
        r.name for r in routines_of(device) if r.role in roles and any(r.targets(device, qubits))
    ]


def _shots(task: RoutineRun, equipment: Equipment) -> int:
    if task.routine.rehearse is None:
        return task.routine.shots
    setup = Setup.of(*equipment.chip, task.target.point)
    return task.routine.rehearse(setup, task.target)
