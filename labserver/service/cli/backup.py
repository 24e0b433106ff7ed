"""`labserver backup` and `labserver restore`."""

from pathlib import Path
from typing import Annotated

import typer

from labserver.errors import LabError
from labserver.service.cli.options import LabOption, open_lab


def backup(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    lab: LabOption = None,
) -> None:
    """Copy the whole lab, with its database. Jobs may run meanwhile."""
    from labserver.lab.backup import back_up
    from labserver.lab.creation import is_lab
    from labserver.service.client.address import find_server
    from labserver.settings import Settings

    settings = Settings()
    source = (lab or settings.lab).expanduser()
    if not is_lab(source):
        raise LabError(f"{source} is not a lab, so there is nothing to back up")
    server = find_server(source)
    if server and server.has_database_url and not settings.database_url:
        raise LabError("this lab's server uses another database: set LABSERVER_DATABASE_URL to it")
    with open_lab(source) as opened:
        count = back_up(opened, folder)
    print(f"Backed up {source} in {folder}, with {count:,} job{'s' * (count != 1)}")


def restore(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that backup made.")],
    lab: LabOption = None,
) -> None:
    """Make a new lab from a backup. It uses LABSERVER_DATABASE_URL, if that is set."""
    from labserver.lab.backup import restore as restore_lab
    from labserver.settings import Settings

    settings = Settings()
    restore_lab(folder.expanduser(), lab or settings.lab, settings.database_url)
    print(f"Restored {folder} as the lab {lab or settings.lab}")
