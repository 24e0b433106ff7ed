"""Commands that work on a lab folder."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labserver.errors import InputError, LabError, blaming

if TYPE_CHECKING:
    from labserver.lab import Lab

LabOption = Annotated[
    Path | None,
    typer.Option("--lab", help="The lab folder. Default: LABSERVER_LAB, or your data folder."),
]


def _open(folder: Path | None) -> "Lab":
    from labserver.lab import Lab
    from labserver.settings import Settings

    settings = Settings()
    return Lab(folder or settings.lab, settings.database_url)


def run(
    file: Annotated[Path, typer.Argument(help="A job file, in YAML or JSON.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the job document.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Save the learning curves here.")] = None,
    lab: LabOption = None,
) -> None:
    """Run one job to its end. Needs no server."""
    from labserver.cli.display import progress_bar, summarise
    from labserver.readers.documents import parse_document
    from labserver.specs.jobs import JobState, parse_job

    try:
        data = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from error
    with blaming(str(file)):
        spec = parse_job(parse_document(data))

    from labserver.jobs.intake import estimate
    from labserver.jobs.worker import Worker

    with _open(lab) as opened:
        planned = estimate(spec, opened)
        job_id = opened.store.jobs.add(planned)
        worker = Worker(opened, rack=planned.needs_rack, job_id=job_id)
        worker.start()
        try:
            with progress_bar() as show:
                while not (summary := opened.store.jobs.summary(job_id)).state.has_ended:
                    show(summary)
                    time.sleep(0.1)
        finally:
            worker.stop()
        job = opened.store.jobs.get(job_id)
    if as_json:
        print(job.model_dump_json())
    else:
        summarise(job)
    if job.state != JobState.SUCCEEDED:
        typer.echo(f"labserver: job {job.id} {job.state}: {job.error}", err=True)
        raise typer.Exit(1)
    if plot:
        from labserver.exports.figures import learning_curves

        learning_curves(job).savefig(plot)
        typer.echo(f"Saved {plot}", err=True)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    lab: LabOption = None,
) -> None:
    """Serve the REST API, and run queued jobs."""
    import uvicorn

    from labserver.api import create_app

    if host not in ("127.0.0.1", "localhost", "::1"):
        raise InputError("the server listens on loopback only", "--host")
    with _open(lab) as opened:
        uvicorn.run(create_app(opened), host=host, port=port)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    chip_seed: Annotated[
        int | None,
        typer.Option(min=0, help="Put the chip off its calibration, as after a new cool-down."),
    ] = None,
) -> None:
    """Set up a lab with the paper's processor, simulated."""
    from labserver.lab import create_lab

    if not create_lab(folder, chip_seed):
        raise LabError(f"{folder} is a lab already; nothing was changed")
    typer.echo(f"Set up a simulated lab in {folder}")
