"""The formats, and the one way in to them."""

import re
import unicodedata
from typing import TYPE_CHECKING, NamedTuple

from labserver.errors import ConflictError, InputError

if TYPE_CHECKING:
    from labserver.store import Store

FORMATS = ("csv", "json", "netcdf", "qcodes", "qasm", "png", "pdf", "job")


class Export(NamedTuple):
    filename: str
    """Only ASCII letters, digits, dots and hyphens, so it is safe in a header and on any disk."""
    media_type: str
    data: bytes


def export(store: "Store", job_id: int, format: str) -> Export:  # noqa: A002
    """Raises NotFoundError, InputError for an unknown format, ConflictError for an unsuited one."""
    if format not in FORMATS:
        raise InputError(f"expected one of {', '.join(FORMATS)}, got {format!a:.60}", "format")
    job = store.jobs.get(job_id)
    if format != "json":
        raise ConflictError(f"job {job_id} cannot be written as {format}")
    data = job.model_dump_json().encode()
    return Export(f"{_stem(job_id, job.name)}.json", "application/json", data)


def _stem(job_id: int, name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "-".join(["job", str(job_id), *re.findall("[a-z0-9]+", plain.lower())])[:60].rstrip("-")
