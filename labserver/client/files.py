"""Saving an export."""

from pathlib import Path

from labserver.errors import InputError

_SQLITE = b"SQLite format 3\0"


def save_export(name: str, data: bytes, to: Path) -> Path:
    """As the file `to`, or in the folder `to` under `name`."""
    path = to / Path(name).name if to.is_dir() else to
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_SQLITE)) == _SQLITE:
                raise InputError(f"{path} is a database, and may hold other runs; name a new file")
    path.write_bytes(data)
    return path
