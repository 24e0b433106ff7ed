"""Copying a whole database as it stood at one moment, while others write to it."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import URL, Connection, delete, func, insert, select, text

from labserver.errors import ConflictError
from labserver.lab.store import Store
from labserver.lab.store.tables import (
    batches,
    calibrations,
    deleted_jobs,
    job_log,
    jobs,
    metadata,
    tokens,
)

_ROWS_AT_ONCE = 64


def copy_to_file(source: Store, path: Path, lock_folder: Path) -> None:
    """Copy the database to a new SQLite file, whichever kind the source is."""
    if source.engine.dialect.name != "sqlite":
        with closing(Store(URL.create("sqlite", database=str(path)), lock_folder)) as target:
            copy_into(source, target)
        return
    with source.engine.connect() as connection:
        connection.execute(text("VACUUM INTO :copy"), {"copy": str(path)})
    with closing(sqlite3.connect(path)) as copy:
        copy.execute("PRAGMA journal_mode = WAL")


def copy_into(source: Store, target: Store) -> None:
    """Copy every row, in one transaction. Raises ConflictError unless the target is unused."""
    with source.engine.connect() as reading, target.engine.begin() as writing:
        if reading.dialect.name == "sqlite":
            reading.exec_driver_sql("BEGIN")
        else:
            reading.execution_options(isolation_level="REPEATABLE READ")
        for table in (jobs, deleted_jobs, calibrations, tokens):
            if writing.scalar(select(func.count()).select_from(table)):
                raise ConflictError(f"the database {target.engine.url} is in use; name a new one")
        for table in metadata.sorted_tables:
            writing.execute(delete(table))
            rows = reading.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE))
            for some in rows.mappings().partitions():
                writing.execute(insert(table), [dict(row) for row in some])
        if writing.dialect.name == "postgresql":
            _advance_ids(writing)


def _advance_ids(connection: Connection) -> None:
    for table, *others in ((jobs, deleted_jobs), (calibrations,), (job_log,), (batches,)):
        last = max(connection.scalar(select(func.max(t.c.id))) or 0 for t in (table, *others))
        sequence = func.pg_get_serial_sequence(table.name, "id")
        connection.execute(select(func.setval(sequence, last + 1, False)))
