"""Brings a database's schema up to date."""

import logging
from pathlib import Path

from filelock import FileLock
from sqlalchemy import Connection, Engine, func, inspect, select, text
from sqlalchemy.exc import DBAPIError

from labserver.errors import LabError
from labserver.lab.store.locks import advisory_key
from labserver.lab.store.space import Space
from labserver.lab.store.tables import now
from labserver.resources import MIGRATIONS

_log = logging.getLogger(__name__)


def known_revisions() -> list[str]:
    """Oldest first. Each migration's file name starts with its revision."""
    return sorted(path.name.partition("_")[0] for path in MIGRATIONS.glob("versions/*_*.py"))


def migrate(engine: Engine, lock_file: Path) -> None:
    try:
        with FileLock(lock_file), engine.connect() as connection:
            if connection.dialect.name == "postgresql":
                connection.execute(select(func.pg_advisory_xact_lock(advisory_key("schema"))))
            found, known = _revision(connection), known_revisions()
            if found == known[-1]:
                return
            if found is not None and found not in known:
                raise LabError(
                    f"the database {engine.url} is newer than this labserver: its schema is "
                    f"{found}, and the last known here is {known[-1]}. Upgrade labserver"
                )
            if found is not None and connection.dialect.name == "sqlite":
                _back_up(connection, found)
            _upgrade(connection)
        if found is not None and engine.dialect.name == "sqlite":
            Space(engine).reclaim()
    except DBAPIError as error:
        raise LabError(f"cannot open the database {engine.url}: {error.orig}") from error


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def _back_up(connection: Connection, revision: str) -> None:
    """Copy the database by VACUUM INTO, since a copy of the file would lack the write-ahead log."""
    copy = f"{connection.engine.url.database}.{revision}.{now():%Y%m%dT%H%M%S%f}.backup"
    draft = Path(f"{connection.engine.url.database}.unfinished.backup")
    draft.unlink(missing_ok=True)
    try:
        connection.execute(text("VACUUM INTO :copy"), {"copy": str(draft)})
        draft.replace(copy)
    finally:
        draft.unlink(missing_ok=True)
    _log.warning("upgrading the database; the old one is kept as %s", copy)


def _upgrade(connection: Connection) -> None:
    # Alembic takes a while to import, and is rarely needed.
    from alembic import command
    from alembic.config import Config

    if connection.dialect.name == "sqlite":
        # Only a new database heeds these two. Epochs are written faster to large pages.
        connection.exec_driver_sql("PRAGMA page_size = 16384")
        connection.exec_driver_sql("PRAGMA auto_vacuum = INCREMENTAL")
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        # Python's driver would commit each change of schema by itself.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")
    connection.commit()
