"""The `sweep` job."""

from collections.abc import Mapping
from typing import Any

from labserver.jobs import kinds
from labserver.jobs.kinds.kind import Kind
from labserver.specs.sweep import SweepJob, SweepResult, first_job


def quantity(spec: Mapping[str, Any]) -> str:
    job = first_job(spec)
    return kinds.named(job["kind"]).quantity(job)


def _epoch_quantity(spec: Mapping[str, Any]) -> str:
    job = first_job(spec)
    return kinds.named(job["kind"]).curve_quantity(job)


KIND = Kind(SweepJob, SweepResult, quantity, _epoch_quantity, can_be_swept=False, has_pulses=True)
