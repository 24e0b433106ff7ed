"""The commands that set a lab up, and serve it."""

import logging
import socket
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from labserver.errors import InputError, LabError
from labserver.service.cli.options import LabOption, open_lab

_log = logging.getLogger(__name__)
_GRACE_S = 3
_OWN_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs tokens.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes a free one.")
    ] = 8000,
    require_token: Annotated[
        bool,
        typer.Option("--require-token", help="Require tokens on loopback too, as behind a proxy."),
    ] = False,
    compute_workers: Annotated[
        int, typer.Option(min=1, max=64, help="How many jobs that need no rack run at once.")
    ] = 2,
    attached: Annotated[bool, typer.Option("--attached", hidden=True)] = False,
    lab: LabOption = None,
) -> None:
    """Serve the dashboard and the REST API, and run queued jobs."""
    # `attached` is for Client(lab=...): the server stops when its input closes, and touches no
    # instrument until a job needs one.
    import uvicorn

    from labserver.jobs.supervisor import Supervisor
    from labserver.service.api import create_app
    from labserver.service.cli import process
    from labserver.service.client.address import Address, announcing
    from labserver.settings import is_loopback

    process.log_as_server()
    needs_token = require_token or not is_loopback(host)
    with open_lab(lab) as opened:
        if needs_token and all(token.revoked_at for token in opened.store.tokens.all()):
            raise LabError("this server needs tokens; make one: labserver tokens create NAME")
        kind = "no" if not opened.has_chip else "simulated" if opened.simulated else "real"
        app = create_app(opened, needs_token=needs_token)
        config = uvicorn.Config(
            app, log_config=None, access_log=False, timeout_graceful_shutdown=_GRACE_S
        )
        with (
            _listen(host, port) as listener,
            announcing(
                opened.folder, Address(_url(listener), needs_token, bool(opened.database_url))
            ),
            Supervisor(opened, compute_workers, process.log_as_server, rack_on_demand=attached),
        ):
            process.interrupt_once()
            _log.info("serving %s (%s instruments) at %s", opened.folder, kind, _url(listener))
            server = uvicorn.Server(config)
            if attached:
                process.when_input_closes(lambda: setattr(server, "should_exit", True))
            with suppress(KeyboardInterrupt):
                server.run([listener])
            process.ignore_interrupts()
            _log.info("stopping: waiting for the workers, and for the rack to be switched off")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    chip: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="pan-planned (the default) or pan: the paper's chip, calibrated, at the planner's "
            "frequencies or the paper's. modern: a calibrated chip that can reset its qubits. "
            "lattice: twelve qubits with tunable couplers and reset, calibrated. "
            "Or the datasheet of a chip of your own. For a lab without a rack: machines, which "
            "has a snapshot of a real device, or your own machines.yaml.",
        ),
    ] = None,
    chip_seed: Annotated[
        int | None,
        typer.Option(
            min=0,
            help="Put the simulated chip off its calibration, as after a new cool-down; or off "
            "its datasheet, as a fabricated one is.",
        ),
    ] = None,
) -> None:
    """Set up a lab: with a simulated rack and a station file for a real one, or with machines."""
    from labserver.lab.creation import DEVICE_FILE, SHIPPED_CHIPS, create_lab
    from labserver.lab.wiring import instruments
    from labserver.readers.documents import parse_document

    chip = SHIPPED_CHIPS[0] if chip is None else chip
    if not create_lab(folder, chip_seed, chip):
        raise LabError(f"{folder} is a lab already; nothing was changed")
    if not (folder / DEVICE_FILE).exists():
        typer.echo(f"Set up a lab in {folder}, for the machines in its machines.yaml")
        return
    typer.echo(f"Set up a simulated lab in {folder}")
    station = parse_document((folder / "station-hardware.yaml").read_bytes())
    typer.echo(f"station-hardware.yaml is for a real rack. {instruments(station)}")
    if chip not in SHIPPED_CHIPS:
        typer.echo("Its chip has never been calibrated. A job of `kind: calibrate` brings it up.")


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from error
    # Connections inherit it. Without it, a small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(listener: socket.socket) -> str:
    """The server's URL, as seen from this machine."""
    host, port = listener.getsockname()[:2]
    host = _OWN_ADDRESS.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
