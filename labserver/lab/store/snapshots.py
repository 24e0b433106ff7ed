"""The station's snapshot at the start of each rack job.

Nearly all of a snapshot describes the instruments, and jobs share that description. Each job keeps
only its own readings, compressed.
"""

import hashlib
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import orjson
from sqlalchemy import Connection, Engine, delete, insert, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import IntegrityError

from labserver.lab.store.database import as_json
from labserver.lab.store.tables import job_snapshots, station_descriptions

_READINGS = {"ts", "value", "raw_value", "vals", "validators"}
"""QCoDeS names some validators by their address in memory, which differs in every process."""


def save(connection: Connection, job_id: int, snapshot: dict[str, Any] | None) -> None:
    """Replace the job's snapshot."""
    connection.execute(delete(job_snapshots).where(job_snapshots.c.job_id == job_id))
    if snapshot is None:
        return
    readings: list[Any] = []
    description = _with_readings(orjson.loads(as_json(snapshot)), readings.append)
    digest = hashlib.sha256(orjson.dumps(description)).hexdigest()
    dialect = sqlite if connection.dialect.name == "sqlite" else postgresql
    shared = dialect.insert(station_descriptions).values(digest=digest, document=description)
    # The update changes nothing. It locks the row, so that `drop_unused` cannot take it away.
    connection.execute(
        shared.on_conflict_do_update(index_elements=["digest"], set_={"digest": digest})
    )
    own = {"job_id": job_id, "digest": digest, "readings": zlib.compress(orjson.dumps(readings))}
    connection.execute(insert(job_snapshots), own)


def load(connection: Connection, job_id: int) -> dict[str, Any] | None:
    query = select(station_descriptions.c.document, job_snapshots.c.readings).join(job_snapshots)
    row = connection.execute(query.where(job_snapshots.c.job_id == job_id)).first()
    if row is None:
        return None
    readings = iter(orjson.loads(zlib.decompress(row.readings)))
    return dict(_with_readings(row.document, lambda _: next(readings)))


def drop_unused(engine: Engine) -> None:
    unused = station_descriptions.c.digest.not_in(select(job_snapshots.c.digest))
    # A job that is starting may have just taken one up again.
    with suppress(IntegrityError), engine.begin() as connection:
        connection.execute(delete(station_descriptions).where(unused))


def _with_readings(node: Any, replace: Callable[[Any], Any]) -> Any:
    if not isinstance(node, dict):
        return node
    return {
        key: replace(value) if key in _READINGS else _with_readings(value, replace)
        for key, value in node.items()
    }
