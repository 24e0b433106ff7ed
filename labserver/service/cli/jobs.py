"""Commands that submit, read and control jobs: on a server, or on the lab itself."""

from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labserver.errors import InputError
from labserver.jobs.exports import FORMATS
from labserver.service.cli.options import JobId, JsonOption, LabOption, Service, UrlOption, connect

if TYPE_CHECKING:
    from labserver.specs.jobs import Job


def submit(
    file: Annotated[Path, typer.Argument(help="A job file, in YAML or JSON.")],
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Only check it: show how its files read, and its cost."),
    ] = False,
    key: Annotated[
        str | None, typer.Option(help="An idempotency key: a repeat finds the same job.")
    ] = None,
    as_json: JsonOption = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Queue a job, and return at once."""
    from labserver.readers.job_files import FileReading, load_job
    from labserver.service.cli import display

    files: list[FileReading] = []
    document = load_job(file, files.append)
    with connect(lab, url) as service:
        if dry_run:
            estimate = service.validate(document).model_copy(update={"files": files})
            print(display.json_of(estimate) if as_json else display.dry_run(estimate))
        else:
            _report(service, service.submit(document, idempotency_key=key), as_json=as_json)


def jobs(
    state: Annotated[
        list[str] | None,
        typer.Option(help="Only jobs in this state, such as running. May be repeated."),
    ] = None,
    kind: Annotated[str, typer.Option(help="Only jobs of this kind, such as train.")] = "",
    search: Annotated[str, typer.Option(help="Only jobs with this text in their name.")] = "",
    tag: Annotated[str, typer.Option(help="Only jobs with this tag.")] = "",
    limit: Annotated[int, typer.Option(min=1, max=10**9, help="The most jobs to list.")] = 20,
    as_json: JsonOption = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """List jobs, newest first, and give the state of the rack and of each machine."""
    from labserver.service.cli import display
    from labserver.specs.jobs import JobState

    if unknown := set(state or ()) - set(JobState):
        raise InputError(f"expected one of {', '.join(JobState)}, got {min(unknown)}", "--state")
    with connect(lab, url) as service:
        matching = service.jobs(state=state or (), kind=kind, search=search, tag=tag)
        found = list(islice(matching, limit))
        if as_json:
            print(display.json_of(found))
        else:
            display.list_jobs(found, service.instruments(snapshot=False), service.machines())


def show(
    job_id: JobId, as_json: JsonOption = False, lab: LabOption = None, url: UrlOption = None
) -> None:
    """Show a job: its state, its result, and what happened to it."""
    from labserver.service.cli import display

    with connect(lab, url) as service:
        job = service.job(job_id)
        if as_json:
            print(display.json_of(job))
        else:
            display.describe(job, service.log(job_id))


def watch(
    job_id: JobId, as_json: JsonOption = False, lab: LabOption = None, url: UrlOption = None
) -> None:
    """Follow a job to its end. Ctrl-C leaves it running."""
    from labserver.service.cli import display

    with connect(lab, url) as service:
        _warn_if_unattended(service, service.job(job_id))
        display.follow(service, job_id)
        display.conclude(service.job(job_id), as_json=as_json)


def pause(
    job_id: JobId, as_json: JsonOption = False, lab: LabOption = None, url: UrlOption = None
) -> None:
    """Pause a job. What it has measured is kept."""
    with connect(lab, url) as service:
        _report(service, service.pause(job_id), as_json=as_json)


def resume(
    job_id: JobId, as_json: JsonOption = False, lab: LabOption = None, url: UrlOption = None
) -> None:
    """Queue a paused or a failed job, to go on from its last epoch."""
    with connect(lab, url) as service:
        _report(service, service.resume(job_id), as_json=as_json)


def cancel(
    job_id: JobId, as_json: JsonOption = False, lab: LabOption = None, url: UrlOption = None
) -> None:
    """End a job. Its epochs are kept."""
    with connect(lab, url) as service:
        _report(service, service.cancel(job_id), as_json=as_json)


def export(
    job_id: JobId,
    form: Annotated[
        str | None,
        typer.Option(
            "--format", "-f", help=f"{', '.join(FORMATS)}. Default: from the suffix of --output."
        ),
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The file to write, or a folder to put it in.")
    ] = Path(),
    table: Annotated[
        str | None,
        typer.Option(help="Only this table, such as runs or states. A wrong name lists them."),
    ] = None,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Save a job as a file that other tools open."""
    suffix = "" if output.is_dir() else output.suffix[1:].lower()
    form = form or {"nc": "netcdf", "db": "qcodes", "yaml": "job"}.get(suffix, suffix)
    if not form:
        raise InputError(f"give one of {', '.join(FORMATS)}", "--format")
    with connect(lab, url) as service:
        print(save(service, job_id, form, output, table))


VERBS = (submit, jobs, show, watch, pause, resume, cancel, export)


def save(service: Service, job_id: int, form: str, to: Path, table: str | None = None) -> Path:
    try:
        return service.export(job_id, form, to, table=table)
    except OSError as error:
        raise InputError(f"cannot write {to}: {error.strerror}") from error


def _report(service: Service, job: "Job", *, as_json: bool) -> None:
    from labserver.service.cli import display

    print(display.json_of(job) if as_json else display.headline(job))
    _warn_if_unattended(service, job)


def _warn_if_unattended(service: Service, job: "Job") -> None:
    from labserver.service.client import Client
    from labserver.service.client.address import find_server

    if job.state != "queued" or isinstance(service, Client) or find_server(service.lab.folder):
        return
    advice = f"start labserver serve, or labserver run --resume {job.id}"
    typer.echo(f"This lab has no server. To have the job run, {advice}", err=True)
