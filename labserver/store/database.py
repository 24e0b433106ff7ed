"""The connection to the database."""

from typing import Any

from pydantic_core import from_json, to_json
from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from labserver.errors import LabError

_BUSY_TIMEOUT_S = 60


def connect(url: str | URL) -> Engine:
    try:
        address = make_url(url)
    except (ArgumentError, ValueError) as error:
        raise LabError("the database URL is not of the form dialect://...") from error
    is_sqlite = address.get_backend_name() == "sqlite"
    engine = create_engine(
        address,
        connect_args={"timeout": _BUSY_TIMEOUT_S} if is_sqlite else {},
        json_serializer=lambda value: to_json(value, inf_nan_mode="null").decode(),
        json_deserializer=from_json,
    )
    if is_sqlite:
        event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: Any, _: object) -> None:
    # FULL: a committed epoch survives a power cut, not only a crash.
    connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL")
