"""The space that the database takes, and what is left for it."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from sqlite3 import Connection, Error

from sqlalchemy import Engine

from labserver.lab.store.tables import metadata

_log = logging.getLogger(__name__)
RESERVE_BYTES = 64 * 2**20
"""The disk space that jobs leave free, so that the reason can be logged and jobs deleted."""
_RESERVE_SHARE = 0.05
"""The reserve of a disk that is very small."""
_INCREMENTAL = 2
_PAGES_AT_ONCE = 4096
_PATIENCE_MS = 2000
_WRITE_FAILURES = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "53100"}


def is_full(error: BaseException) -> bool:
    """Whether the database raised this because it could not write."""
    cause = getattr(error, "orig", None)
    codes = {getattr(cause, name, None) for name in ("sqlite_errorname", "sqlstate")}
    return bool(codes & _WRITE_FAILURES)


def trouble(error: BaseException) -> str:
    """One of the database's outages, in words."""
    cause = getattr(error, "orig", error)
    if is_full(error):
        return f"the database's disk is full, or cannot be written: {cause}"
    return f"the database is unavailable: {cause}"


class Space:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._is_sqlite = engine.dialect.name == "sqlite"

    def free_bytes(self) -> int | None:
        """What jobs may still take. None on PostgreSQL, which does not tell."""
        if not self._is_sqlite:
            return None
        disk = shutil.disk_usage(Path(str(self._engine.url.database)).absolute().parent)
        return max(0, disk.free - min(RESERVE_BYTES, int(_RESERVE_SHARE * disk.total)))

    def shortage(self) -> str | None:
        if self.free_bytes() != 0:
            return None
        return f"the disk of {self._engine.url.database} is full; free some space, or delete jobs"

    def settle(self) -> None:
        """Move SQLite's write-ahead log into the database's file, without waiting for anyone."""
        if self._is_sqlite:
            with self._sqlite("settle the database") as connection:
                connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def reclaim(self) -> None:
        """Give back the space of deleted rows."""
        if not self._is_sqlite:
            with self._engine.connect().execution_options(isolation_level="AUTOCOMMIT") as session:
                session.exec_driver_sql(f"VACUUM {', '.join(metadata.tables)}")
            return
        with self._sqlite("shrink the database, whose free space new jobs will use") as connection:
            if _pragma(connection, "auto_vacuum") != _INCREMENTAL:
                # A database of release 0.1 must be written anew, once.
                connection.executescript("PRAGMA auto_vacuum = INCREMENTAL; VACUUM")
            # In short transactions, so that running jobs can write between them.
            for _ in range(0, _pragma(connection, "freelist_count"), _PAGES_AT_ONCE):
                connection.executescript(f"PRAGMA incremental_vacuum({_PAGES_AT_ONCE})")
            # Writers wait while this waits for readers, and a backup may read for minutes.
            with busy_timeout(connection, _PATIENCE_MS):
                connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()

    @contextmanager
    def _sqlite(self, purpose: str) -> Iterator[Connection]:
        """A raw connection for upkeep.

        An error is only logged, since failed upkeep loses nothing.
        """
        with closing(self._engine.raw_connection()) as pooled:
            assert isinstance(pooled.driver_connection, Connection)
            try:
                yield pooled.driver_connection
            except Error as error:
                _log.warning("could not %s: %s", purpose, error)


@contextmanager
def busy_timeout(connection: Connection, timeout_ms: int) -> Iterator[None]:
    """For a while, change how long SQLite waits for a lock."""
    usual_ms = _pragma(connection, "busy_timeout")
    try:
        connection.execute(f"PRAGMA busy_timeout = {timeout_ms}")
        yield
    finally:
        connection.execute(f"PRAGMA busy_timeout = {usual_ms}")


def _pragma(connection: Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchall()[0][0])
