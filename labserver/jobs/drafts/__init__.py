"""Checks and submits a job that is being edited, with each problem at its line."""

import json
from typing import Any, NamedTuple

from labserver import limits
from labserver.errors import InputError, blaming
from labserver.jobs import intake
from labserver.jobs.drafts.files import with_files
from labserver.jobs.drafts.lines import located
from labserver.lab import Lab
from labserver.readers.documents import is_json, parse_text
from labserver.readers.job_files import FileReading
from labserver.specs.drafts import Draft, DraftCheck
from labserver.specs.jobs import JobSpec, parse_job


class _Job(NamedTuple):
    spec: JobSpec
    text: str
    """The draft's text; or if it names files, the job with their contents."""
    files: list[FileReading]


def check(draft: Draft, lab: Lab) -> DraftCheck:
    try:
        job = _read(draft)
        estimate = intake.estimate(job.spec, lab)
    except InputError as error:
        return DraftCheck(estimate=None, problems=located(error.problems, draft.text))
    return DraftCheck(estimate=estimate.model_copy(update={"files": job.files}), problems=[])


def submit(draft: Draft, lab: Lab, by: str | None) -> int:
    """Queue the draft's job, unless that very job was queued from this draft before."""
    job = _read(draft)
    key = draft.id and f"draft {draft.id} {intake.fingerprint(job.spec)}"
    return intake.submit(job.spec, lab, by, key, job.text)


def _read(draft: Draft) -> _Job:
    document = _document(draft.text)
    whole, files = with_files(document, draft.files)
    text = json.dumps(whole) if files else draft.text
    if len(text) > limits.BODY_BYTES:
        raise InputError(f"with its files, the job is over {limits.BODY_BYTES // 2**20} MiB")
    return _Job(parse_job(whole), text, files)


def _document(text: str) -> Any:
    if len(text) > limits.YAML_BYTES and not is_json(text):
        most = f"{limits.YAML_BYTES // 2**20} MiB"
        raise InputError(f"a job of over {most} must be JSON; or add its data as a file")
    with blaming(""):
        return parse_text(text)
