"""Saving an export."""

import os
import shutil
import uuid
from pathlib import Path

from labserver.errors import InputError

_SQLITE = b"SQLite format 3\0"


def save_export(name: str, data: bytes, to: Path) -> Path:
    """Save as the file `to`, or in the folder `to` as `name`.

    A failure leaves an old file whole.
    """
    path = to / Path(name).name if to.is_dir() else to
    if path.is_file():
        # Opened for writing, so that a file that may not be written is not replaced either.
        with path.open("r+b") as file:
            if file.read(len(_SQLITE)) == _SQLITE:
                raise InputError(f"{path} is a database, and may hold other runs; name a new file")
    if path.exists() and not path.is_file():
        path.write_bytes(data)  # A pipe or a device.
    else:
        _replace(path.resolve(), data)
    return path


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".labserver-{uuid.uuid4().hex[:8]}")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
