"""Checks a job, fills in its defaults and finds its cost, before any instrument is touched."""

import secrets
from typing import Any

from drivers.pace import rack_seconds
from labserver.chip.player import CHUNK_S
from labserver.errors import ConflictError
from labserver.jobs import conditions, kinds
from labserver.jobs.kinds import earlier
from labserver.jobs.kinds.running import Resolved
from labserver.lab import Lab
from labserver.lab.store.database import as_json
from labserver.loading import load
from labserver.machines.equipment import Equipment
from labserver.sizes import in_words
from labserver.specs.jobs import Estimate, JobSpec
from labserver.specs.machines import ASSUMED_REPETITION_US, MachineReport, MachineUse

_DRY_RUN_FRESH_S = 60.0
"""An editor asks for a dry run at every change. A job that is submitted gets a new report."""


def assess(spec: JobSpec, lab: Lab, *, is_dry_run: bool) -> tuple[Estimate, MachineReport | None]:
    """The estimate, and the report of any machine that it was made for."""
    spec = earlier.copied(spec, lab)
    seed = secrets.randbelow(2**32) if spec.seed is None else spec.seed
    spec = spec.model_copy(update={"seed": seed, "name": spec.name or spec.kind})
    answer = conditions.machine_for(spec, lab, fresh_s=_DRY_RUN_FRESH_S * is_dry_run)
    report, caution = answer or (None, None)
    equipment = Equipment(plugins=lab.plugins, report=report)
    if conditions.needs_chip(spec, lab):
        active = conditions.calibration_for(lab, device := lab.device, spec.kind)
        equipment = Equipment(
            device, active.calibration, lab.plugins, None, active.id, report, station=lab.station
        )
    resolved = kinds.reanalysis(spec, lab) or kinds.runner(spec.kind).resolve(spec, equipment)
    warnings = [caution, _checked_against_chip(resolved, equipment, lab)]
    resolved.footprint.check(on_rack=resolved.needs_rack)
    document = resolved.spec.model_dump(mode="json", exclude_none=True)
    # The job is stored twice: as it was written, and with its defaults.
    storage_bytes = resolved.footprint.storage_bytes + 2 * len(as_json(document))
    storage_bytes += len(report.model_dump_json()) if report else 0
    _check_room(storage_bytes, lab)
    if is_dry_run:
        warnings += *_assumptions(report), *resolved.advice()
    gates = equipment.device.all_gates if equipment.device and resolved.has_ordered_angles else None
    estimate = Estimate(
        spec=document,
        needs_rack=resolved.needs_rack,
        simulated=_is_simulated(resolved, report, lab),
        steps=resolved.steps,
        shots=resolved.shots,
        chip_seconds=resolved.chip_seconds,
        rack_seconds=0 if report else _rack_seconds(resolved, lab),
        backend="rack" if resolved.needs_rack else _backend(document),
        quantity=kinds.named(spec.kind).quantity(document),
        machine=_planned_use(resolved, report) if report else None,
        gate_order=None if gates is None else [gate.name for gate in gates],
        memory_bytes=resolved.footprint.memory_bytes(on_rack=resolved.needs_rack),
        storage_bytes=storage_bytes,
        details=dict(resolved.details),
        algorithm=resolved.algorithm,
        warnings=list(filter(None, warnings)),
    )
    return estimate, report


def _rack_seconds(resolved: Resolved[Any], lab: Lab) -> float:
    station = lab.station if resolved.needs_rack else None
    return rack_seconds(resolved.chip_seconds, resolved.rack_loads, CHUNK_S, station)


def _checked_against_chip(resolved: Resolved[Any], equipment: Equipment, lab: Lab) -> str | None:
    """What the owner should know of the calibration. Raises ConflictError if it is unplayable."""
    if equipment.device is None or equipment.calibration_id is None:
        return None
    situation = lab, equipment.device, equipment.calibration_id, resolved.spec.kind
    if resolved.needs_rack:
        conditions.check_playable(*situation)
    return None if resolved.supplied else conditions.caution(*situation)


def _is_simulated(resolved: Resolved[Any], report: MachineReport | None, lab: Lab) -> bool:
    if report:
        return report.simulated
    return lab.simulated if resolved.needs_rack else not resolved.supplied


def _planned_use(resolved: Resolved[Any], report: MachineReport) -> MachineUse:
    splitting = load("labserver.machines.remote.splitting")
    use: MachineUse = splitting.planned_use(resolved.requests, resolved.chip_seconds, report)
    return use


def _assumptions(report: MachineReport | None) -> list[str]:
    if report is None or report.repetition_us or report.simulated:
        return []
    return [
        f"{report.name} does not say how long it waits between shots, so {ASSUMED_REPETITION_US:g} "
        "us is assumed; give repetition_us in machines.yaml"
    ]


def _backend(spec: dict[str, Any]) -> str | None:
    backend: str | None = spec.get("job", spec).get("backend")
    return None if "backend" in spec.get("grid", ()) else backend


def _check_room(storage_bytes: int, lab: Lab) -> None:
    free_bytes = lab.store.space.free_bytes()
    if free_bytes is not None and storage_bytes > free_bytes:
        raise ConflictError(
            f"the job would store about {in_words(storage_bytes)}, and the database's disk has "
            f"room for {in_words(free_bytes)}: make it smaller, free some space, or delete jobs"
        )
