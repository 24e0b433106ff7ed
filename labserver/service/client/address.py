"""How a command or a client finds the server of its lab."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from labserver.errors import LabError

_LOCK, _NOTICE = Path(".locks", "server.lock"), Path(".locks", "server.json")
_LOOKING_S = 1.0
"""How long a new server waits for the lock. A command that looks for one holds it only briefly."""


class Address(NamedTuple):
    url: str
    needs_token: bool
    has_database_url: bool = False


@contextmanager
def announcing(folder: Path, address: Address) -> Iterator[None]:
    """Hold the lab's server lock, and publish the address.

    Raises LabError if it is served already.
    """
    lock = FileLock(folder / _LOCK)
    try:
        lock.acquire(timeout=_LOOKING_S)
    except Timeout:
        other = find_server(folder)
        raise LabError(
            f"{folder} is served already{f', at {other.url}' if other else ''}"
        ) from None
    try:
        (folder / _NOTICE).write_text(json.dumps(address._asdict()))
        yield
    finally:
        lock.release()


def find_server(folder: Path) -> Address | None:
    """The address of the lab's running server, or None."""
    folder = folder.expanduser()
    try:
        address = Address(**json.loads((folder / _NOTICE).read_bytes()))
    except (OSError, ValueError):
        return None
    try:
        # The notice outlives its server; the lock does not.
        with FileLock(folder / _LOCK, timeout=_LOOKING_S / 10):
            return None
    except Timeout:
        return address
    except OSError as error:
        raise LabError(f"cannot use the lab in {folder}: {error.strerror}") from error
