"""The device or machine that a job runs on, and whether the calibration may be played for it."""

import re

from labserver.errors import ConflictError, InputError, NotFoundError
from labserver.lab import Lab, guesses
from labserver.lab.differences import changes
from labserver.lab.folder import Version
from labserver.lab.remedies import listed, misfit
from labserver.machines import inquiry
from labserver.specs.jobs import JobSpec
from labserver.specs.machines import BUILT_IN_BACKENDS, MACHINE_NAME
from labserver.specs.sweep import SweepJob
from sequences.device import Device


def needs_chip(spec: JobSpec, lab: Lab) -> bool:
    """False where the lab has none, and for a job that plays on a machine alone."""
    return lab.has_chip and not all(map(_is_machine, _backends(spec).values()))


def machine_for(spec: JobSpec, lab: Lab, *, fresh_s: float) -> inquiry.Answer | None:
    """The report of the machine of machines.yaml that the job names. Raises InputError."""
    backends = _backends(spec)
    named = {field: str(name) for field, name in backends.items() if _is_machine(name)}
    for field, name in named.items():
        try:
            inquiry.entry_of(name, lab)
        except NotFoundError as error:
            raise InputError(str(error), field) from None
    queues = {*named.values(), *({"rack"} & {*map(str, backends.values())})}
    if len(queues) > 1:
        message = f"{' and '.join(sorted(queues))} each have their own queue; sweep one at a time"
        raise InputError(message, "grid.backend")
    return inquiry.ask(queues.pop(), lab, fresh_s=fresh_s) if named else None


def _backends(spec: JobSpec) -> dict[str, object]:
    """By field. A sweep's are not yet checked."""
    if not isinstance(spec, SweepJob):
        return {"backend": getattr(spec, "backend", None)}
    swept = {f"grid.backend[{i}]": each for i, each in enumerate(spec.grid.get("backend", ()))}
    return swept or {"job.backend": spec.job.get("backend")}


def _is_machine(backend: object) -> bool:
    is_name = isinstance(backend, str) and re.fullmatch(MACHINE_NAME, backend)
    return bool(is_name) and backend not in BUILT_IN_BACKENDS


def starting_device(lab: Lab, job_id: int) -> Device:
    """The lab's present device.

    Raises ConflictError if the job's angles would go to other gates.
    """
    device, before = lab.device, lab.store.jobs.gate_order(job_id)
    now = [gate.name for gate in device.all_gates]
    if [name for name in before if name in now] != [name for name in now if name in before]:
        raise ConflictError(
            "the order of gates in device.yaml has changed since the job was submitted, and its "
            f"angles follow the old one: {', '.join(before)}. Undo the edit, or submit it anew"
        )
    return device


def kept_device(lab: Lab, job_id: int, *, on_rack: bool) -> Device:
    """The device that a job began with. Its angles and results mean nothing on another.

    Only the voltage limits are today's, since they protect the chip.
    """
    present, stored = lab.device, lab.store.jobs.device(job_id)
    kept = Device.model_validate(stored).model_copy(update={"limits": present.limits})
    edits = list(changes(kept.model_dump(mode="json"), present.model_dump(mode="json")))
    if on_rack and (rewired := [each for each in edits if each.path.endswith(".drive_line")]):
        named = listed(f"{each.path} is {each.new}, not {each.old}" for each in rewired)
        raise ConflictError(f"the chip has been rewired since the job began: {named}")
    if edits:
        named = listed(each.path for each in edits)
        lab.store.log.add(job_id, f"keeping the device that it began with; changed since: {named}")
    return kept


def calibration_for(lab: Lab, device: Device, kind: str) -> Version:
    """The active calibration. A calibrate job gets guesses for what the device has gained.

    Raises ConflictError if it lacks something that the job needs.
    """
    version_id, calibration = lab.stored_calibration()
    if kind == "calibrate" and calibration.qubits.keys() >= device.qubits.keys():
        return Version(version_id, guesses.completed(calibration, device))
    if reason := misfit(calibration, device, f"calibration {version_id}"):
        raise ConflictError(reason)
    return Version(version_id, calibration)


def check_playable(lab: Lab, device: Device, calibration_id: int, kind: str) -> None:
    """Raises ConflictError unless a job of this kind may use the rack."""
    situation, version = lab.situation(device), lab.store.calibrations.get(calibration_id)
    if refusal := situation.refusal(version):
        raise ConflictError(refusal)
    if kind != "calibrate" and (staleness := situation.staleness(version, direct=True)):
        raise ConflictError(staleness)


def caution(lab: Lab, device: Device, calibration_id: int, kind: str) -> str | None:
    """What the owner of a job that may run should know about its calibration."""
    situation, version = lab.situation(device), lab.store.calibrations.get(calibration_id)
    if kind == "calibrate":
        return situation.overruled(version)
    return situation.staleness(version, direct=True) or situation.staleness(version, direct=False)
