"""Checks a job, fills in its defaults and queues it, before any instrument is touched."""

import hashlib
import json
import logging
import secrets
from typing import Any

from drivers.pace import rack_seconds
from labserver.errors import ConflictError
from labserver.jobs import conditions, kinds
from labserver.lab import Lab
from labserver.lab.store.database import as_json
from labserver.lab.store.jobs import Idempotency
from labserver.sizes import in_words
from labserver.specs.jobs import Estimate, JobSpec

_log = logging.getLogger("labserver.jobs")


def estimate(spec: JobSpec, lab: Lab, *, advising: bool = True) -> Estimate:
    from labserver.jobs.kinds import earlier
    from labserver.machines.equipment import Equipment

    spec = earlier.copied(spec, lab)
    seed = secrets.randbelow(2**32) if spec.seed is None else spec.seed
    spec = spec.model_copy(update={"seed": seed, "name": spec.name or spec.kind})
    device = lab.device
    active = conditions.calibration_for(lab, device, spec.kind)
    resolved = kinds.reanalysis(spec, lab) or kinds.runner(spec.kind).resolve(
        spec, Equipment(device, active.calibration, lab.plugins)
    )
    if resolved.needs_rack:
        conditions.check_playable(lab, device, active.id, spec.kind)
    resolved.footprint.check(on_rack=resolved.needs_rack)
    document = resolved.spec.model_dump(mode="json", exclude_none=True)
    # The job is stored twice: as it was written, and with its defaults.
    storage_bytes = resolved.footprint.storage_bytes + 2 * len(as_json(document))
    _check_room(storage_bytes, lab)
    caution = None if resolved.supplied else conditions.caution(lab, device, active.id, spec.kind)

    from labserver.chip.player import CHUNK_S

    return Estimate(
        spec=document,
        needs_rack=resolved.needs_rack,
        simulated=lab.simulated if resolved.needs_rack else not resolved.supplied,
        steps=resolved.steps,
        shots=resolved.shots,
        chip_seconds=resolved.chip_seconds,
        rack_seconds=rack_seconds(resolved.chip_seconds, resolved.rack_loads, CHUNK_S),
        backend="rack" if resolved.needs_rack else _backend(document),
        quantity=kinds.named(spec.kind).quantity(document),
        gate_order=[gate.name for gate in device.gates] if resolved.has_ordered_angles else None,
        memory_bytes=resolved.footprint.memory_bytes(on_rack=resolved.needs_rack),
        storage_bytes=storage_bytes,
        details=dict(resolved.details),
        algorithm=resolved.algorithm,
        warnings=([caution] if caution else []) + (resolved.advice() if advising else []),
    )


def submit(
    spec: JobSpec, lab: Lab, by: str | None = None, key: str | None = None, text: str | None = None
) -> int:
    """Queue a job, and return its id; or the id of the same job, if it came with `key` before.

    `text` is what the spec was read from. Without it, the fields that the spec sets are kept.
    """
    once = Idempotency(key, fingerprint(spec)) if key else None
    if once and (earlier := lab.store.jobs.added_under(once)):
        return earlier
    text = text or json.dumps(spec.model_dump(mode="json", exclude_unset=True))
    job_id = lab.store.jobs.add(estimate(spec, lab, advising=False), by, once, text)
    lab.store.space.settle()
    _log.info("job %d: submitted%s", job_id, f" by {by}" if by else "")
    return job_id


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


def fingerprint(spec: JobSpec) -> str:
    """A hash of the spec, which is the same for YAML and JSON and for any order of the fields."""
    text = json.dumps(spec.model_dump(mode="json"), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
