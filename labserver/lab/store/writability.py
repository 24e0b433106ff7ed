"""Whether the database takes writes, whatever might prevent them."""

import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from sqlite3 import Connection

from sqlalchemy import Engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DataError, DBAPIError, IntegrityError

from labserver.lab.store.space import busy_timeout

_REMEMBERED_S = 60
"""How long a failed write counts. A worker tries its own again sooner than this."""
_PATIENCE_MS = 5000


class Writability:
    """Tries a small write, and remembers failed ones, since only large writes may be failing.

    A failure is noted in a file: other processes must see it, and the database cannot take it.
    """

    def __init__(self, engine: Engine, note: Path) -> None:
        self._engine, self._note = engine, note
        event.listen(engine, "handle_error", self._note_failure)

    def obstacle(self) -> str | None:
        """Why writes fail, if they do."""
        try:
            self._try_a_write()
        except self._engine.dialect.loaded_dbapi.Error as error:
            return f"the database cannot be written: {error}"
        with suppress(FileNotFoundError):
            if abs(age_s := time.time() - self._note.stat().st_mtime) < _REMEMBERED_S:
                cause = self._note.read_text("utf-8", "replace") or "the cause could not be stored"
                return f"a write to the database failed {age_s:.0f} s ago: {cause}"
        return None

    def _try_a_write(self) -> None:
        """On a raw connection, whose failure is not noted."""
        with closing(self._engine.raw_connection()) as connection, ExitStack() as settings:
            cursor = connection.cursor()
            if isinstance(sqlite := connection.driver_connection, Connection):
                settings.enter_context(busy_timeout(sqlite, _PATIENCE_MS))
            else:
                cursor.execute(f"SET LOCAL lock_timeout = {_PATIENCE_MS}")
            # There and back, because SQLite does not write a row that an update leaves as it is.
            cursor.execute("UPDATE rack SET faults = faults + 1")
            cursor.execute("UPDATE rack SET faults = faults - 1")
            connection.commit()

    def _note_failure(self, context: ExceptionContext) -> None:
        error = context.sqlalchemy_exception
        if not isinstance(error, DBAPIError) or isinstance(error, IntegrityError | DataError):
            return
        is_commit = context.statement is None and context.connection is not None
        if is_commit or (context.statement or "").startswith(("INSERT", "UPDATE", "DELETE")):
            # Where not even this can be written, the trial write fails too.
            with suppress(OSError):
                self._note.write_text(str(error.orig), "utf-8", "replace")
