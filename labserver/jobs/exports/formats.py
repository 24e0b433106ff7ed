"""The export formats, and `export`, which writes a job in any of them."""

import re
import unicodedata
from typing import TYPE_CHECKING, NamedTuple

from labserver.errors import InputError
from labserver.loading import load

if TYPE_CHECKING:
    from labserver.lab.store import Store


class _Format(NamedTuple):
    suffix: str
    media_type: str
    module: str
    """The module of this package that has the function `write_<format>`."""
    has_tables: bool = False
    """Whether that function also takes the name of the one table to write."""


_FORMATS = {
    "csv": _Format("csv", "text/csv; charset=utf-8", "spreadsheet", has_tables=True),
    "json": _Format("json", "application/json", "documents"),
    "netcdf": _Format("nc", "application/x-netcdf", "netcdf", has_tables=True),
    "qcodes": _Format("db", "application/vnd.sqlite3", "qcodes_database", has_tables=True),
    "qasm": _Format("qasm", "text/plain; charset=utf-8", "qasm"),
    "png": _Format("png", "image/png", "figures"),
    "pdf": _Format("pdf", "application/pdf", "figures"),
    "job": _Format("yaml", "application/yaml", "documents"),
}
FORMATS = tuple(_FORMATS)


class Export(NamedTuple):
    filename: str
    """Only ASCII letters, digits, dots and hyphens, so it is safe in a header and on any disk."""
    media_type: str
    data: bytes


def export(store: "Store", job_id: int, format: str, table: str | None = None) -> Export:  # noqa: A002
    """Raises NotFoundError; InputError for an unknown format or table; or else ConflictError."""
    from labserver.jobs.kinds import stored_job

    if format not in _FORMATS:
        raise InputError(f"expected one of {', '.join(FORMATS)}, got {format!a:.60}", "format")
    suffix, media_type, module, has_tables = _FORMATS[format]
    if table is not None and not has_tables:
        takers = ", ".join(name for name, each in _FORMATS.items() if each.has_tables)
        raise InputError(f"{format} has no tables to choose among; {takers} have", "table")
    stored = stored_job(store, job_id)
    write = getattr(load(f"labserver.jobs.exports.{module}"), f"write_{format}")
    data = write(stored, table) if has_tables else write(stored)
    stem = "-".join(filter(None, [_stem(job_id, stored.job.name), table])).replace("_", "-")
    return Export(f"{stem}.{suffix}", media_type, data)


def _stem(job_id: int, name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "-".join(["job", str(job_id), *re.findall("[a-z0-9]+", plain.lower())])[:60].rstrip("-")
