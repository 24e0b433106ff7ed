"""The command line. Commands import what they need when they run, so that --help is quick."""

import io
import sys
from typing import Annotated

import typer

from labserver import __version__
from labserver.errors import JobError, LabserverError, ServerError
from labserver.service.cli import (
    backup,
    calibrations,
    check,
    housekeeping,
    jobs,
    run,
    serve,
    tokens,
)
from labserver.service.cli.help import use_plain_help

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (run.run, serve.serve, serve.init, check.check, backup.backup, backup.restore):
    app.command(rich_help_panel="Lab")(command)
for group in (calibrations.app, tokens.app):
    app.add_typer(group, rich_help_panel="Lab")
for verb in (*jobs.VERBS, *housekeeping.VERBS):
    app.command(rich_help_panel="Jobs")(verb)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"labserver {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Train deep quantum neural networks on a superconducting chip, real or simulated."""


use_plain_help(app)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows code page cannot spell every job's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except LabserverError as error:
        print(f"labserver: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, JobError | ServerError) else 2)
