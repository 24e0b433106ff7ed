"""Checks a job and queues it. The checks load the simulators, so not until a job comes."""

import hashlib
import json
import logging

from labserver.lab import Lab
from labserver.lab.store.jobs import Idempotency
from labserver.specs.jobs import Estimate, JobSpec

_log = logging.getLogger("labserver.jobs")


def estimate(spec: JobSpec, lab: Lab, *, advising: bool = True) -> Estimate:
    from labserver.jobs.assessment import assess

    return assess(spec, lab, is_dry_run=advising)[0]


def submit(
    spec: JobSpec, lab: Lab, by: str | None = None, key: str | None = None, text: str | None = None
) -> int:
    """Queue a job, and return its id; or the id of the same job, if it came with `key` before.

    `text` is what the spec was read from. Without it, the fields that the spec sets are kept.
    """
    from labserver.jobs.assessment import assess

    once = Idempotency(key, fingerprint(spec)) if key else None
    if once and (earlier := lab.store.jobs.added_under(once)):
        return earlier
    text = text or json.dumps(spec.model_dump(mode="json", exclude_unset=True))
    found, report = assess(spec, lab, is_dry_run=False)
    job_id = lab.store.jobs.add(found, by, once, text, report)
    lab.store.space.settle()
    _log.info("job %d: submitted%s", job_id, f" by {by}" if by else "")
    return job_id


def fingerprint(spec: JobSpec) -> str:
    """A hash of the spec, which is the same for YAML and JSON and for any order of the fields."""
    text = json.dumps(spec.model_dump(mode="json"), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
