"""A job as it stands in an editor: text that may be wrong, and the files that it names."""

from typing import Annotated, Any

from pydantic import AfterValidator, Base64Bytes, Field, TypeAdapter

from labserver.specs.base import Document, Spec, Text, unicode
from labserver.specs.jobs import Estimate
from labserver.specs.service import FieldProblem
from labserver.specs.validation import validate

MOST_FILES = 20
FILE_BYTES = 10 * 2**20
"""The most in all of a draft's files. In base 64, they then fit a request's body."""


def _small(files: dict[str, bytes]) -> dict[str, bytes]:
    if sum(map(len, files.values())) > FILE_BYTES:
        raise ValueError(f"the files hold over {FILE_BYTES // 2**20} MiB between them")
    return files


class Draft(Spec):
    text: Annotated[str, AfterValidator(unicode)]
    """A job file, in YAML or JSON."""
    files: Annotated[
        dict[Text, Base64Bytes], Field(max_length=MOST_FILES), AfterValidator(_small)
    ] = Field(default_factory=dict)
    """By name, the bytes of each file that the job names."""
    id: Annotated[str, Field(pattern=r"^[ -~]{1,100}$")] | None = None
    """Any text that is the draft's own. The same job, sent twice under it, is queued once."""


class DraftProblem(FieldProblem):
    line: int | None
    """The line of the draft's text, from 1. Null if no line is at fault, as for a missing field."""


class DraftCheck(Document):
    estimate: Estimate | None
    """Null if there are problems."""
    problems: list[DraftProblem]


_DRAFT = TypeAdapter(Draft)


def parse_draft(document: Any) -> Draft:
    return validate(_DRAFT, document)
