"""All that is stored about a job, as JSON; and a job file that runs it again."""

import io
import json

from labserver.errors import ConflictError
from labserver.jobs import kinds
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.readers.documents import as_yaml, parse_text

MAX_JSON_BYTES = 512 * 2**20
_READABLE_CHARACTERS = 100_000


def write_json(stored: AnyStoredJob) -> bytes:
    """The job document, with `device`, `station` and `epochs` added.

    A job without a result also has `parts`: the runs, points or routines that have finished.
    """
    document = stored.job.model_dump(mode="json") | stored.setup
    if not stored.has_result:
        parts = kinds.parts(stored).items()
        document["parts"] = [{"number": number, "document": part} for number, part in parts]
    # Epochs are written one by one: as Python objects they would take several times the memory.
    output = io.BytesIO()
    output.write(json.dumps(document).removesuffix("}").encode() + b', "epochs": [')
    for index, epoch in enumerate(stored.epochs()):
        output.write(b"," * (index > 0) + b"\n" + epoch.model_dump_json(exclude_none=True).encode())
        if output.tell() > MAX_JSON_BYTES:
            raise ConflictError(
                f"job {stored.job.id} holds over {MAX_JSON_BYTES // 2**20} MiB; "
                "read its epochs page by page, through the API or the Python client"
            )
    output.write(b"]}\n")
    return output.getvalue()


def write_job(stored: AnyStoredJob) -> bytes:
    """The spec as YAML, or as JSON if it is long or would not be read back the same from YAML."""
    job = stored.job
    text = json.dumps(job.spec)
    if len(text) <= _READABLE_CHARACTERS:
        title = f"# Job {job.id}, with the defaults of labserver {job.software_version}.\n"
        readable = title + as_yaml({"kind": job.kind} | job.spec)
        if parse_text(readable) == job.spec:
            text = readable
    return text.encode()
