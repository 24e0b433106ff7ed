"""`labserver run`: one job to its end, with or without a server."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labserver import limits
from labserver.errors import ConflictError, InputError
from labserver.service.cli.jobs import save
from labserver.service.cli.options import JsonOption, LabOption, Service, connect

if TYPE_CHECKING:
    from labserver.specs.jobs import JobSummary

_INTERRUPTED = 130
_COMPUTE_PATIENCE_S = 3.0


def run(
    file: Annotated[Path | None, typer.Argument(help="A job file, in YAML or JSON.")] = None,
    resume: Annotated[
        int | None,
        typer.Option(metavar="ID", min=1, max=limits.ID, help="Continue a paused or failed job."),
    ] = None,
    as_json: JsonOption = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a figure here, as .png or .pdf.")
    ] = None,
    lab: LabOption = None,
) -> None:
    """Run one job to its end. Needs no server, but hands the job over if the lab has one."""
    from labserver.readers.job_files import load_job
    from labserver.service.cli import display, process
    from labserver.specs.jobs import parse_job

    if (file is None) == (resume is None):
        raise InputError("give either a job file or --resume ID")
    if plot:
        _check_plot(plot)
    if file:
        parse_job(document := load_job(file))
    process.log_as_command()
    with connect(lab, None, remote=False) as service:
        job = service.resume(resume) if resume else service.submit(document)
        process.interrupt_once()
        with _working(service, job):
            try:
                display.follow(service, job.id)
            except KeyboardInterrupt:
                _leave(service, job.id)
            process.ignore_interrupts()
        display.conclude(service.job(job.id), as_json=as_json)
        if plot:
            saved = save(service, job.id, plot.suffix[1:].lower(), plot)
            typer.echo(f"Saved {saved}", err=True)


def _check_plot(path: Path) -> None:
    """Refuse a path that cannot be written now, and not after a night's run."""
    if path.suffix.lower() not in (".png", ".pdf") or path.is_dir():
        raise InputError(f"expected a file that ends in .png or .pdf, got {path}", "--plot")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError(f"{path.parent} is not a folder that you can write to", "--plot")


@contextmanager
def _working(service: Service, job: "JobSummary") -> Iterator[None]:
    """Run the job in a thread of this process, unless a server runs it."""
    from labserver.service.client import Client

    if isinstance(service, Client):
        typer.echo(f"Handed over to this lab's server, as job {job.id}", err=True)
        yield
        return

    from labserver.jobs.withdrawal import withdraw
    from labserver.jobs.worker import Worker
    from labserver.lab.store.queue import Lane

    worker = Worker(service.lab, Lane(job.needs_rack, job.machine), job_id=job.id)
    worker.start()
    try:
        yield
    finally:
        worker.stop(_COMPUTE_PATIENCE_S)
        withdraw(service.lab)


def _leave(service: Service, job_id: int) -> None:
    try:
        service.pause(job_id)
    except ConflictError:
        return  # It has just ended.
    typer.echo(f"Pausing job {job_id}. To go on: labserver run --resume {job_id}", err=True)
    raise typer.Exit(_INTERRUPTED)
