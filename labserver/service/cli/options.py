"""Arguments that several commands take, and the way from them to a lab or a server."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from labserver import limits
from labserver.errors import LabError

if TYPE_CHECKING:
    from labserver.lab import Lab
    from labserver.service.cli.direct import Direct
    from labserver.service.client import Client

Service: TypeAlias = "Client | Direct"

LabOption = Annotated[
    Path | None,
    typer.Option(
        "--lab", metavar="DIR", help="The lab folder. Default: LABSERVER_LAB, or your data folder."
    ),
]
UrlOption = Annotated[
    str | None,
    typer.Option("--url", help="A server, in place of a lab folder. Default: LABSERVER_URL."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
JobId = Annotated[int, typer.Argument(metavar="ID", min=1, max=limits.ID, help="The job's id.")]


@contextmanager
def open_lab(folder: Path | None) -> Iterator["Lab"]:
    from labserver.lab import Lab
    from labserver.lab.store.database import OUTAGES
    from labserver.lab.store.space import trouble
    from labserver.settings import Settings

    settings = Settings()
    try:
        with Lab(folder or settings.lab, settings.database_url) as lab:
            if lab.is_new:
                typer.echo(
                    f"There was no lab in {lab.folder}; set up a new, simulated one", err=True
                )
            yield lab
    except OUTAGES as error:
        raise LabError(trouble(error)) from error


@contextmanager
def connect(folder: Path | None, url: str | None, *, remote: bool = True) -> Iterator[Service]:
    """The server that is named, or else the one that serves the lab, or else the lab itself."""
    from labserver.service.client import Client
    from labserver.service.client.address import find_server
    from labserver.settings import Settings

    settings = Settings()
    if url is None and folder is None and remote:
        url = settings.url
    if url is None and (server := find_server(folder or settings.lab)):
        # Whoever can open the lab's files needs no token to use its database.
        url = None if server.needs_token and not settings.token else server.url
    if url is not None:
        with Client(url) as client:
            yield client
        return

    from labserver.service.cli.direct import Direct

    with open_lab(folder) as lab:
        yield Direct(lab)
