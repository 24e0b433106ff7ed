"""The `sweep` job."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from labserver.jobs import kinds
from labserver.jobs.kinds.kind import Kind
from labserver.specs.sweep import SweepJob, SweepResult, first_job


def quantity(spec: Mapping[str, Any]) -> str:
    """A name that is true of every point's value, though the grid may change what is measured."""
    first, *others = (job for _, job in SweepJob.model_construct(**spec).points())
    names = [kinds.named(first["kind"]).quantity(first)]
    for job in others:
        # A dry run may not have checked this point. If it is malformed, the sweep fails on it.
        with suppress(LookupError, TypeError, AttributeError):
            names.append(kinds.named(job["kind"]).quantity(job))
    name, *more = dict.fromkeys(names)
    if more and all(job["kind"] == "circuit" for job in (first, *others)):
        return "Probability that the first bit reads 1"
    return " or ".join([name, *(each[0].lower() + each[1:] for each in more)])


def _epoch_quantity(spec: Mapping[str, Any]) -> str:
    job = first_job(spec)
    return kinds.named(job["kind"]).curve_quantity(job)


KIND = Kind(
    SweepJob,
    SweepResult,
    quantity,
    _epoch_quantity,
    can_be_swept=False,
    completes_parts=True,
    has_pulses=True,
)
