"""Completes the OpenAPI document. A job's body is read raw, so FastAPI cannot describe it."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel

from labserver.readers.documents import parse_document
from labserver.resources import EXAMPLES
from labserver.specs.drafts import Draft
from labserver.specs.jobs import JOB_SPEC
from labserver.specs.labels import JobChange

DESCRIPTION = """
Queue jobs for a superconducting chip, real or simulated, and read back every epoch.

A job's `simulated` is false only where its numbers come from real instruments, or from data that
the job supplied. A list comes in pages: pass `next` as `after` until it is null.
Every error has a `detail` that says what is wrong.
"""

_REFERENCE = "#/components/schemas/{model}"


def _json_body(model: type[BaseModel]) -> dict[str, Any]:
    content = {"application/json": {"schema": model.model_json_schema()}}
    return {"requestBody": {"required": True, "content": content}}


JOB_BODY: dict[str, Any] = {"requestBody": {"$ref": "#/components/requestBodies/JobSpec"}}
CHANGE_BODY, DRAFT_BODY = _json_body(JobChange), _json_body(Draft)


def install(app: FastAPI) -> None:
    generate = app.openapi

    def complete() -> dict[str, Any]:
        document = generate()
        components = document["components"]
        if "requestBodies" not in components:
            schema = JOB_SPEC.json_schema(ref_template=_REFERENCE)
            components["schemas"] |= schema.pop("$defs") | {"JobSpec": schema}
            components["requestBodies"] = {"JobSpec": _job_body()}
        return document

    app.openapi = complete  # type: ignore[method-assign]


def _job_body() -> dict[str, Any]:
    files = {path.stem: path.read_bytes() for path in sorted(EXAMPLES.glob("*.yaml"))}
    # A request cannot name files.
    jobs = {name: parse_document(data) for name, data in files.items() if b"file:" not in data}
    content = {
        "schema": {"$ref": _REFERENCE.format(model="JobSpec")},
        "examples": {
            name: {"summary": job.get("name", name), "value": job} for name, job in jobs.items()
        },
    }
    return {"required": True, "content": {"application/json": content, "application/yaml": content}}
