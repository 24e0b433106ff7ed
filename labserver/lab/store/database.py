"""The connection to the database."""

from typing import Any

import orjson
from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, InterfaceError, OperationalError

from labserver.errors import LabError

OUTAGES = (OperationalError, InterfaceError)
"""What a database raises when it is unreachable, restarting or full."""

_BUSY_TIMEOUT_S = 60
_CONNECT_TIMEOUT_S = 10


def connect(url: str | URL) -> Engine:
    try:
        address = make_url(url)
    except (ArgumentError, ValueError) as error:
        raise LabError("the database URL is not of the form dialect://...") from error
    match address.get_backend_name():
        case "sqlite":
            return _sqlite(address)
        case "postgresql" | "postgres":
            return _postgresql(address)
        case other:
            raise LabError(f"expected a sqlite or postgresql database URL, got {other}")


def _sqlite(address: URL) -> Engine:
    if address.database in (None, "", ":memory:"):
        raise LabError("a SQLite database must be a file, because several processes share it")
    engine = _engine(address, connect_args={"timeout": _BUSY_TIMEOUT_S})
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _postgresql(address: URL) -> Engine:
    query = {"connect_timeout": str(_CONNECT_TIMEOUT_S), **address.query}
    try:
        return _engine(address.set("postgresql+psycopg", query=query), pool_pre_ping=True)
    except ImportError as error:
        raise LabError('PostgreSQL needs its driver: install "labserver[postgres]"') from error


def _engine(address: URL, **options: Any) -> Engine:
    return create_engine(
        address, json_serializer=as_json, json_deserializer=orjson.loads, **options
    )


def as_json(document: Any) -> str:
    """The document as JSON text, in which NaN and infinity become null."""
    options = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY
    return orjson.dumps(document, option=options).decode()


def _configure_sqlite(connection: Any, _: object) -> None:
    # FULL: a committed epoch survives a power cut, not only a crash.
    connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL")
    # Some builds overwrite every deleted page, which needs as much space again in the log.
    connection.execute("PRAGMA secure_delete = FAST")
