"""Jobs in the terminal."""

import json
import sys
import textwrap
import time
from collections.abc import Sequence

from pydantic_core import to_jsonable_python

from labserver.errors import JobError, LabserverError
from labserver.jobs import kinds
from labserver.jobs.reports.summary import cell, duration
from labserver.service.cli import terminal
from labserver.service.cli.options import Service
from labserver.service.client.progress import ProgressBar
from labserver.sizes import in_words
from labserver.specs.jobs import Estimate, Job, JobState, JobSummary, LogEntry
from labserver.specs.machines import MachineStatus, MachineUse
from labserver.specs.service import RackState, RackStatus

_POLL_S = 0.1
_LOG_LINES = 20
_HEADINGS = (
    *("id", "name", "kind", "state", "steps", "value", "quantity", "backend", "data", "tags"),
    *("submitted", "by"),
)
_SPARE_COLUMNS = ("by", "submitted", "quantity", "tags", "steps", "kind")
_READING_LINES, _READING_CHARACTERS = 8, 1000


def json_of(document: object) -> str:
    """JSON in ASCII, which every console and pipe leaves as it is."""
    return json.dumps(to_jsonable_python(document), separators=(",", ":"))


def headline(job: JobSummary) -> str:
    where = f" on {job.machine}" if job.machine else ""
    return f"Job {job.id}, {job.name}: {_state(job)}{where}{' (simulated)' * job.simulated}"


def dry_run(estimate: Estimate) -> str:
    """How each file was read, what was repaired or assumed, and what the job would cost."""
    lines = []
    for reading in estimate.files:
        lines.append(f"{reading.field}, from {reading.file}:")
        lines += _first(reading.found, "  ")
        lines += _first(reading.remarks, "  not read as data: ")
    lines += (f"Note: {note}" for note in estimate.spec.get("notes") or ())
    if algorithm := estimate.algorithm:
        lines.append(f"Algorithm: {algorithm.name}. {algorithm.reason}")
    lines += (f"Warning: {warning}" for warning in estimate.warnings)
    if checked := estimate.details.get("points_checked"):
        lines.append(
            f"Note: {checked:,} of {estimate.details['points']:,} points were checked, and the "
            "rest estimated from them. All are checked before the first one runs"
        )
    return "\n".join([*map(cell, lines), cost(estimate)])


def _first(lines: Sequence[str], prefix: str) -> list[str]:
    shown = [
        prefix + textwrap.shorten(line, _READING_CHARACTERS) for line in lines[:_READING_LINES]
    ]
    return shown + [f"  ... and {len(lines) - len(shown):,} more"] * (len(lines) > len(shown))


def cost(estimate: Estimate) -> str:
    if use := estimate.machine:
        return (
            f"{estimate.steps:,} steps on {_use(use)}, about {duration(use.seconds or 0)} of its "
            f"time without any queue; about {in_words(estimate.storage_bytes)} to store"
        )
    where = "on the rack" if estimate.needs_rack else "with no need of the rack"
    in_all = f", about {duration(estimate.rack_seconds)} in all on real instruments"
    return (
        f"{estimate.steps:,} steps {where}{' (simulated)' * estimate.simulated}: "
        f"{estimate.shots:,} shots, {duration(estimate.chip_seconds)} of chip time"
        f"{in_all if estimate.rack_seconds else ''}; "
        f"about {in_words(estimate.storage_bytes)} to store"
    )


def _use(use: MachineUse) -> str:
    kind = "simulated" if use.simulated else "not known to be simulated"
    return (
        f"{use.name} ({cell(use.model)}, {kind}): "
        f"{use.batches:,} batch{'es' * (use.batches != 1)}, "
        f"{use.circuits:,} circuits, {use.shots:,} shots"
    )


def list_jobs(
    jobs: Sequence[JobSummary], rack: RackStatus, machines: Sequence[MachineStatus]
) -> None:
    rows = [
        (
            *(job.id, job.name, job.kind, _state(job) + _warnings(job)),
            *(f"{job.steps_done}/{job.steps}", job.value),
            *(None if job.value is None else job.quantity, job.backend, job.source),
            *(" ".join(job.tags), job.created_at, job.submitted_by),
        )
        for job in jobs
    ]
    if rows:
        terminal.narrow_table(_HEADINGS, rows, "name", _SPARE_COLUMNS)
    else:
        print("No jobs")
    why = f": {rack.reason}" if rack.state is RackState.HELD else ""
    if rack.has_chip:
        print(f"The {'simulated ' * bool(rack.simulated)}rack is {rack.state}{why}")
    for each in machines:
        state = f"running job {each.running}" if each.running else "idle"
        trouble = f"; {cell(each.trouble)}" if each.trouble else ""
        print(f"{each.name} is {state}, with {each.queued:,} queued{trouble}")


def describe(job: Job, log: Sequence[LogEntry]) -> None:
    print(headline(job))
    facts = {
        "kind": job.kind,
        "steps": f"{job.steps_done:,} of {job.steps:,}",
        "value": job.value,
        "quantity": None if job.value is None else job.quantity,
        "backend": job.backend,
        "error": job.error,
        "priority": job.priority,
        "seed": job.spec.get("seed"),
        "calibration": job.calibration_id,
        "submitted": job.created_at,
        "by": job.submitted_by,
        "tags": ", ".join(job.tags) or None,
    }
    terminal.table(("", ""), [fact for fact in facts.items() if fact[1] is not None])
    if job.comment:
        print(f"\n{job.comment}")
    _print_notes(job)
    if job.result is not None:
        print()
        _show_result(job)
    if log:
        print()
        earlier = [("", f"({len(log) - _LOG_LINES} earlier)")] * (len(log) > _LOG_LINES)
        terminal.table(
            ("", ""), [*earlier, *((e.created_at, e.message) for e in log[-_LOG_LINES:])]
        )


def follow(service: Service, job_id: int) -> None:
    """Show progress until the job ends, and say why whenever it is kept waiting."""
    said = None
    with ProgressBar() as bar:
        while not (job := service.summary(job_id)).state.has_ended:
            bar.show(job)
            if job.state is JobState.QUEUED and job.needs_rack:
                rack = service.instruments(snapshot=False)
                if rack.state is RackState.HELD and rack.reason != said:
                    said = rack.reason
                    bar.say(f"Waiting for the rack: {said}")
            elif job.machine and (trouble := _trouble(service, job.machine)) != said:
                bar.say(f"Waiting: {cell(trouble)}" if trouble else f"{job.machine} answers again")
                said = trouble
            time.sleep(_POLL_S)


def _trouble(service: Service, machine: str) -> str | None:
    try:
        return next((each.trouble for each in service.machines() if each.name == machine), None)
    except LabserverError as error:
        return str(error)


def conclude(job: Job, *, as_json: bool) -> None:
    """Print an ended job. Raises JobError unless it has succeeded."""
    print(json_of(job) if as_json else headline(job))
    _print_notes(job)
    if job.result is not None and not as_json:
        _show_result(job)
    if job.state is not JobState.SUCCEEDED:
        raise JobError.about(job.id, job.state, job.error)


def _show_result(job: Job) -> None:
    terminal.show(kinds.summary(job))
    if use := (job.result or {}).get("machine"):
        print(f"From {_use(MachineUse(**use))}")


def _print_notes(job: Job) -> None:
    for note in job.spec.get("notes") or ():
        print(f"Note: {note}", file=sys.stderr)


def _state(job: JobSummary) -> str:
    return f"{job.state}, about to {job.request}" if job.request else job.state


def _warnings(job: JobSummary) -> str:
    count = job.warning_count
    return f", {count:,} warning{'s' * (count > 1)}" if count else ""
