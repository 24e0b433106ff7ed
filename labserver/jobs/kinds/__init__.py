"""The kinds of job. Each is a package named after it, whose modules are loaded when needed.

| Module     | Has                                                            |
| ---------- | -------------------------------------------------------------- |
| `__init__` | `KIND`                                                         |
| `runner`   | `resolve` and `run`, as `running.Runner` describes them        |
| `tables`   | `tables(stored)`, the main one first                           |
| `figure`   | `pages(stored)`                                                |
| `summary`  | `summarise(result)`, and if it can be swept `numbers(result)`  |
| `qasm`     | `write(stored, title)`, if it `has_qasm`                       |
| `pulses`   | `played(stored, choice)`, if it `has_pulses`                   |
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from labserver.errors import ConflictError
from labserver.jobs.kinds.kind import Kind, Played
from labserver.loading import load
from labserver.specs.jobs import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from labserver.jobs.kinds.running import Resolved, Runner
    from labserver.jobs.reports.stored import AnyStoredJob
    from labserver.jobs.reports.summary import Summary
    from labserver.jobs.reports.tables import Table
    from labserver.lab import Lab
    from labserver.lab.store import Store
    from labserver.specs.jobs import JobSpec
    from labserver.specs.views import Choice


def named(kind: str) -> Kind:
    return cast(Kind, load(f"labserver.jobs.kinds.{kind}").KIND)


def runner(kind: str) -> "Runner[Any]":
    return cast("Runner[Any]", _module(kind, "runner"))


def reanalysis(spec: "JobSpec", lab: "Lab") -> "Resolved[Any] | None":
    """For a job that analyses an earlier job's data, its resolved spec. None for any other job."""
    if not named(spec.kind).reanalyses(spec):
        return None
    return cast("Resolved[Any]", _module(spec.kind, "reanalysis").resolve(spec, lab))


def stored_job(store: "Store", job_id: int, lab: "Lab | None" = None) -> "AnyStoredJob":
    """Load a job with its typed spec and result. Raises NotFoundError."""
    from labserver.jobs.reports.records import DatabaseRecords
    from labserver.jobs.reports.stored import StoredJob

    job = store.jobs.get(job_id)
    kind = named(job.kind)
    return StoredJob(DatabaseRecords(store, job_id), job, kind.spec, kind.result, lab)


def summary(job: Job) -> "Summary":
    result = named(job.kind).result.model_validate(job.result)
    return cast("Summary", _module(job.kind, "summary").summarise(result))


def numbers(kind: str, result: dict[str, Any]) -> dict[str, float]:
    """What a sweep lists for a point with this result, beside the result's own single numbers."""
    return dict(_module(kind, "summary").numbers(named(kind).result.model_validate(result)))


def tables(stored: "AnyStoredJob") -> Iterator["Table"]:
    """The job's tables that have rows. Raises ConflictError if it has none."""
    job = stored.job
    found = filter(None, _module(job.kind, "tables").tables(stored))
    if (main := next(found, None)) is None:
        raise ConflictError(f"job {job.id} is {job.state}, and has no numbers yet")
    yield main
    yield from found


def parts(stored: "AnyStoredJob") -> dict[int, dict[str, Any]]:
    """The finished pieces of a job's result, by number."""
    if named(kind := stored.job.kind).completes_parts:
        return dict(_module(kind, "so_far").parts(stored))
    return {number: part for number, part in stored.parts().items() if number >= 0}


def pages(stored: "AnyStoredJob") -> list["Figure"]:
    return list(_module(stored.job.kind, "figure").pages(stored))


def qasm(stored: "AnyStoredJob", title: str) -> str:
    if not named(kind := stored.job.kind).has_qasm:
        raise ConflictError(f"a {kind} job has no circuit to write as OpenQASM")
    return str(_module(kind, "qasm").write(stored, title))


def played(stored: "AnyStoredJob", choice: "Choice") -> Played:
    if not named(kind := stored.job.kind).has_pulses:
        raise ConflictError(f"this {kind} job keeps no record of circuits played on the rack")
    return cast(Played, _module(kind, "pulses").played(stored, choice))


def _module(kind: str, name: str) -> Any:
    return load(f"labserver.jobs.kinds.{kind}.{name}")
