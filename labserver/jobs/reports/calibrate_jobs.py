"""The calibrate jobs that used the rack: what each measured, and when."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias, get_args

from labserver.lab.store import Store
from labserver.specs.calibrate import RoutineName
from labserver.specs.jobs import Job, JobState, JobSummary

_LISTED = 1000
_READ = 50
"""Results are large. An older job counts as a deleted one does: by the values that it changed."""
_ALL = 1_000_000
_START = re.compile(r"started|going on from step (\d+)")
"""What the queue logs when a worker takes a job."""


class Note(NamedTuple):
    value: float
    error: float
    time: datetime


Notes: TypeAlias = Mapping[tuple[str, str, str], Note]
"""By `Quantity.record_key`."""


def started_jobs(store: Store) -> list[JobSummary]:
    """Newest first. Refits are left out, since they measure nothing."""
    found = store.jobs.page(None, _LISTED, kind="calibrate").items
    return [job for job in found if job.needs_rack and job.calibration_id]


def ended_jobs(store: Store, last_version_id: int) -> list[Job]:
    """The latest that began under this version or an earlier one, in the order of their ends."""
    ids = [
        job.id
        for job in started_jobs(store)
        if job.state in (JobState.SUCCEEDED, JobState.FAILED)
        and (job.calibration_id or 0) <= last_version_id
    ]
    jobs = map(store.jobs.get, ids[:_READ])
    return sorted(jobs, key=lambda job: job.finished_at or job.created_at)


def records_of(job: Job) -> list[dict[str, Any]]:
    return list(job.result["routines"]) if job.result else []


def version_made_by(job: Job) -> int | None:
    return job.result.get("calibration_id") if job.result else None


def notes_of(store: Store, job: Job) -> Notes:
    notes: dict[tuple[str, str, str], Note] = {}
    for record, time in zip(records_of(job), _times(store, job), strict=False):
        routine, target = record["routine"], record["target"]
        if routine in get_args(RoutineName):
            for name, found in record["values"].items():
                notes[routine, target, name] = Note(found["value"], found["error"], time)
        elif version_made_by(job):
            # A plug-in may have changed anything that was measured before it.
            notes.clear()
    return notes


def _times(store: Store, job: Job) -> Iterator[datetime]:
    """For each record in turn, when the job had last started or resumed.

    Records have no time of their own, and this one never makes a value look younger than it is.
    """
    starts = {0: job.started_at or job.created_at}
    for entry in store.log.page(job.id, 0, _ALL).items:
        if found := _START.fullmatch(entry.message):
            starts[int(found[1] or 0)] = entry.created_at
    steps = sorted(starts)
    # A part's number is its step. Failures are not stored as parts, and end the last attempt.
    for part in store.jobs.part_page(job.id, -1, _ALL).items if len(steps) > 1 else ():
        yield starts[steps[bisect_right(steps, part.number) - 1]]
    while True:
        yield starts[steps[-1]]
