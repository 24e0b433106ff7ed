"""`labserver calibrations`: the calibration's history."""

from itertools import islice
from typing import Annotated

import typer

from labserver import limits
from labserver.service.cli.options import JsonOption, LabOption, UrlOption, connect

app = typer.Typer(
    name="calibrations", help="List, compare and roll back calibrations.", no_args_is_help=True
)


def _version(help_text: str) -> typer.models.ArgumentInfo:
    argument: typer.models.ArgumentInfo = typer.Argument(min=1, max=limits.ID, help=help_text)
    return argument


@app.command("list")
def list_versions(
    limit: Annotated[int, typer.Option(min=1, max=10**9, help="The most versions to list.")] = 20,
    as_json: JsonOption = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """List the versions, newest first."""
    from labserver.service.cli import display, terminal

    with connect(lab, url) as service:
        versions = list(islice(service.calibrations(), limit))
    if as_json:
        print(display.json_of(versions))
        return
    rows = [(v.id, v.created_at, v.source, "active" * v.active, v.measured_on) for v in versions]
    terminal.table(("id", "made", "source", "", "measured on"), rows)


@app.command()
def show(
    version: Annotated[
        int | None, _version("The version to print. Default: the active one.")
    ] = None,
    as_json: JsonOption = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Print a version, in the form of calibration.yaml."""
    from labserver.lab.calibration_file import text_of
    from labserver.service.cli import display

    with connect(lab, url) as service:
        found = service.calibration(version)
    if as_json:
        print(display.json_of(found))
        return
    print(text_of(found), end="")


@app.command()
def diff(
    old: Annotated[
        int | None, _version("The earlier version. Default: the one before NEW.")
    ] = None,
    new: Annotated[int | None, _version("The later version. Default: the active one.")] = None,
    as_json: JsonOption = False,
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Show every value that differs between two versions."""
    from labserver.service.cli import display, terminal

    with connect(lab, url) as service:
        found = service.calibration_diff(old, new)
    if as_json:
        print(display.json_of(found))
    elif found.changes:
        rows = [(change.path, str(change.old), str(change.new)) for change in found.changes]
        terminal.table(("value", f"version {found.old}", f"version {found.new}"), rows)
    else:
        print(f"Versions {found.old} and {found.new} do not differ")


@app.command()
def rollback(
    version: Annotated[int, _version("The version to go back to.")],
    lab: LabOption = None,
    url: UrlOption = None,
) -> None:
    """Add a copy of an earlier version as the active one. Nothing is deleted."""
    with connect(lab, url) as service:
        active = service.roll_back(version)
    print(f"Calibration {active.id} is active: {active.source}")
