"""What routes take: the lab, ids, cursors, and a job as the body."""

import json
from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request
from starlette.requests import ClientDisconnect

from labserver import limits
from labserver.errors import InputError, TooLargeError, blaming
from labserver.lab import Lab
from labserver.readers.documents import parse_document
from labserver.specs.drafts import Draft, parse_draft
from labserver.specs.jobs import JobSpec, parse_job
from labserver.specs.labels import JobChange, parse_change


async def _lab(request: Request) -> Lab:
    lab: Lab = request.app.state.lab
    return lab


async def _body(request: Request) -> bytes:
    too_large = TooLargeError(f"the body is over {limits.BODY_BYTES // 2**20} MiB")
    if int(request.headers.get("content-length", 0)) > limits.BODY_BYTES:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limits.BODY_BYTES:
                raise too_large
    except ClientDisconnect as error:
        raise InputError("the body was cut short") from error
    return bytes(body)


def _document(body: Annotated[bytes, Depends(_body)]) -> Any:
    if len(body) > limits.YAML_BYTES:
        try:
            json.loads(body)
        except (ValueError, RecursionError) as error:
            most = f"{limits.YAML_BYTES // 2**20} MiB"
            raise TooLargeError(f"a body of over {most} must be JSON: {error}") from error
    with blaming(""):
        return parse_document(body)


def _spec(document: Annotated[Any, Depends(_document)]) -> JobSpec:
    return parse_job(document)


def _change(document: Annotated[Any, Depends(_document)]) -> JobChange:
    return parse_change(document)


def _draft(document: Annotated[Any, Depends(_document)]) -> Draft:
    return parse_draft(document)


TheLab = Annotated[Lab, Depends(_lab)]
RawBody = Annotated[bytes, Depends(_body)]
JobBody = Annotated[JobSpec, Depends(_spec)]
ChangeBody = Annotated[JobChange, Depends(_change)]
DraftBody = Annotated[Draft, Depends(_draft)]
Id = Annotated[int, Path(ge=1, le=limits.ID, examples=[1])]
Index = Annotated[int, Query(ge=0, le=limits.ID)]
Limit = Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")]
After = Annotated[
    int | None, Query(ge=0, le=limits.ID, description="The `next` of the page before.")
]
