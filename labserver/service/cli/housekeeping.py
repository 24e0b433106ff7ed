"""Commands that rename, tag, annotate and delete jobs."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from labserver import limits
from labserver.errors import ConflictError, InputError
from labserver.service.cli.options import JobId, JsonOption, LabOption, UrlOption, connect

if TYPE_CHECKING:
    from labserver.specs.jobs import Job


def rename(
    job_id: JobId,
    name: Annotated[str, typer.Argument(help="The new name.")],
    as_json: JsonOption = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Rename a job."""
    with connect(lab, url) as service:
        _report(service.rename(job_id, name), as_json=as_json)


def tag(
    job_id: JobId,
    tags: Annotated[list[str], typer.Argument(metavar="TAG...", help="The tags, each one word.")],
    remove: Annotated[
        bool, typer.Option("--remove", help="Remove these tags from the job.")
    ] = False,
    as_json: JsonOption = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Tag a job, so that `jobs --tag` finds it."""
    with connect(lab, url) as service:
        _report((service.untag if remove else service.tag)(job_id, *tags), as_json=as_json)


def annotate(
    job_id: JobId,
    comment: Annotated[str, typer.Argument(help='Replaces any earlier comment; "" removes it.')],
    as_json: JsonOption = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Write a comment on a job."""
    with connect(lab, url) as service:
        _report(service.annotate(job_id, comment), as_json=as_json)


def delete(
    job_ids: Annotated[
        list[int], typer.Argument(metavar="ID...", min=1, max=limits.ID, help="The jobs' ids.")
    ],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Delete jobs for good, and free their space. Calibrations that they made are kept."""
    from labserver.service.cli import display

    with connect(lab, url) as service:
        jobs = [service.summary(job_id) for job_id in dict.fromkeys(job_ids)]
        if running := [job.id for job in jobs if job.state == "running"]:
            raise ConflictError(f"job {running[0]} is running; pause or cancel it first")
        if not yes:
            for job in jobs:
                print(f"{display.headline(job)}, {job.epochs:,} epochs", file=sys.stderr)
            _confirm(f"Delete {'this job' if len(jobs) == 1 else 'these jobs'} for good?")
        for job in jobs:
            service.delete(job.id)
            print(f"Deleted job {job.id}")


VERBS = (rename, tag, annotate, delete)


def _confirm(question: str) -> None:
    try:
        is_confirmed = typer.confirm(question, err=True)
    except typer.Abort:
        is_confirmed = False
    if not is_confirmed:
        raise InputError("nothing was deleted; answer y, or give --yes")


def _report(job: "Job", *, as_json: bool) -> None:
    from labserver.service.cli import display

    tags = f", tagged {', '.join(job.tags)}" if job.tags else ""
    print(display.json_of(job) if as_json else display.headline(job) + tags)
