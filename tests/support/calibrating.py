"""Calibrate jobs that are stored as a worker would store them, without the time on the rack."""

from dataclasses import replace

from labserver.lab import guesses
from labserver.lab.store.queue import RACK
from labserver.lab.store.steps import Step
from tests.support.jobs import submit


def record(routine, target, reason=None, **values):
    found = {name: {"value": value, "error": 0.01} for name, value in values.items()}
    verdict = {"verdict": "failed", "reason": reason} if reason else {"verdict": "passed"}
    return {
        "routine": routine,
        "target": target,
        "values": found,
        "plots": [],
        "shots": 9,
    } | verdict


def stored_job(lab, records, changes=None, warnings=(), **spec):
    """Returns its id. It fails if a record has failed and there are no `changes` to activate."""
    job_id = submit(lab, {"kind": "calibrate", "routines": ["t1"]} | spec)
    queue, active = lab.store.queue, lab.stored_calibration()
    claim = queue.claim("a test", RACK, job_id=job_id)
    queue.record_setup(claim, active.id, True, lab.device.model_dump(), None)
    step = Step(len(records), parts=dict(enumerate(records)))
    if changes:
        draft = guesses.completed(active.calibration, lab.device).updated(changes)
        values, provenance = lab.situation().measured(active.id, draft.model_dump(mode="json"))
        step = replace(step, calibration=values, provenance=provenance)
    queue.commit(claim, step)
    result = {"routines": records, "shots": 9, "chip_seconds": 1, "warnings": list(warnings)}
    result |= {"calibration_id": lab.active_calibration_id()} if changes else {}
    error = next((each["reason"] for each in records if "reason" in each and not changes), None)
    queue.finish(claim, result, None, error)
    return job_id
