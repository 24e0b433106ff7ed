"""One point of a stored sweep, read as a job of its own."""

from typing import Any

from labserver.jobs import kinds
from labserver.jobs.reports.stored import AnyStoredJob, StoredJob
from labserver.specs.sweep import SweepJob, SweepResult


def point_as_job(
    sweep: StoredJob[SweepJob, SweepResult], spec: dict[str, Any], result: dict[str, Any] | None
) -> AnyStoredJob:
    """A sweep's point as a stored job, with the sweep's id, device and epochs."""
    job = sweep.job.model_copy(update={"kind": spec["kind"], "spec": spec, "result": result})
    kind = kinds.named(job.kind)
    return StoredJob(sweep.records, job, kind.spec, kind.result)
