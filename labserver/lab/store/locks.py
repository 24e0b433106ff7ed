"""Locks that end with their process, however it ends."""

import hashlib
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import BigInteger, ColumnElement, Connection, Engine, func, literal, select

from labserver.lab.store.database import OUTAGES


def advisory_key(name: str) -> ColumnElement[int]:
    digest = hashlib.sha256(f"labserver {name}".encode()).digest()
    return literal(int.from_bytes(digest[:8], signed=True), BigInteger)


class Lock:
    """A file in the lab folder, and on PostgreSQL an advisory lock too.

    The file outlasts a restart of the database. The advisory lock is seen from other machines.
    """

    def __init__(self, engine: Engine, path: Path) -> None:
        self._engine, self._path = engine, path
        self._file = FileLock(path, thread_local=False)
        self._session: Connection | None = None

    def acquire(self) -> bool:
        """Take it if it is free. Returns whether this object holds it."""
        if self._file.is_locked:
            return True
        try:
            self._file.acquire(blocking=False)
        except Timeout:
            return False
        taken = False
        try:
            taken = self._engine.dialect.name != "postgresql" or self._acquire_advisory()
        finally:
            if not taken:
                self.release()
        return taken

    def release(self) -> None:
        if session := self._session:
            self._session = None
            with suppress(*OUTAGES), session:
                session.execute(select(func.pg_advisory_unlock_all()))
        self._file.release()

    def discard(self) -> None:
        """Release a lock whose name will not be used again."""
        self.release()
        with suppress(OSError):
            self._path.unlink()

    def _acquire_advisory(self) -> bool:
        self._session = self._engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        attempt = func.pg_try_advisory_lock(advisory_key(self._path.stem))
        return bool(self._session.scalar(select(attempt)))
