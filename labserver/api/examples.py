"""The route that hands out the example jobs."""

from functools import cache
from pathlib import Path

from fastapi import APIRouter

from labserver.readers.documents import as_yaml, parse_text
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from labserver.specs.examples import Example

router = APIRouter(tags=["jobs"])


@router.get("/examples")
def list_examples() -> list[Example]:
    """Jobs to start from."""
    return [_example(path) for path in sorted(EXAMPLES.glob("*.yaml"))]


@cache
def _example(path: Path) -> Example:
    text, job = path.read_text(encoding="utf-8"), load_job(path)
    if job != parse_text(text):
        # It names a file, which a request cannot.
        comments = (line for line in text.splitlines(keepends=True) if line.startswith("#"))
        text = "".join(comments) + as_yaml(job)
    return Example(id=path.stem, name=job.get("name", path.stem), kind=job["kind"], text=text)
