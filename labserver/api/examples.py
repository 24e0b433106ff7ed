"""The route that hands out the example jobs."""

import io
from functools import cache
from pathlib import Path

from fastapi import APIRouter
from ruamel.yaml import YAML

from labserver.readers.documents import parse_text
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
        yaml, stream = YAML(typ="safe", pure=True), io.StringIO()
        yaml.width, yaml.representer.sort_base_mapping_type_on_output = 100, False
        stream.writelines(line for line in text.splitlines(keepends=True) if line.startswith("#"))
        yaml.dump(job, stream)
        text = stream.getvalue()
    return Example(id=path.stem, name=job.get("name", path.stem), kind=job["kind"], text=text)
