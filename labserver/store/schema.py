"""Brings a database's schema up to date."""

from pathlib import Path

from filelock import FileLock
from sqlalchemy import Connection, Engine, inspect, text
from sqlalchemy.exc import DBAPIError

from labserver.errors import LabError
from labserver.resources import MIGRATIONS


def known_revisions() -> list[str]:
    """Oldest first. Each migration's file name starts with its revision."""
    return sorted(path.name.partition("_")[0] for path in MIGRATIONS.glob("versions/*_*.py"))


def migrate(engine: Engine, lock_file: Path) -> None:
    try:
        with FileLock(lock_file), engine.connect() as connection:
            if _revision(connection) != known_revisions()[-1]:
                _upgrade(connection)
    except DBAPIError as error:
        raise LabError(f"cannot open the database {engine.url}: {error.orig}") from error


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def _upgrade(connection: Connection) -> None:
    # Alembic takes a while to import, and is rarely needed.
    from alembic import command
    from alembic.config import Config

    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        # Python's driver would commit each change of schema by itself.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")
    connection.commit()
