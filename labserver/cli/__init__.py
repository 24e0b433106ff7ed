"""The command line. Commands import what they need when they run, so that --help is quick."""

import sys

import typer

from labserver.cli import local
from labserver.errors import InputError, LabError, LabserverError

app = typer.Typer(
    help="Train deep quantum neural networks on a superconducting chip, real or simulated.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (local.run, local.serve, local.init):
    app.command()(command)


def main() -> None:
    try:
        app()
    except LabserverError as error:
        print(f"labserver: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | LabError) else 1)
