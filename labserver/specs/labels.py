"""What may be changed about a job after it was submitted."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, TypeAdapter

from labserver import limits
from labserver.specs.base import Spec, Text, printable
from labserver.specs.validation import validate


def _filled(text: str) -> str:
    if not text.strip():
        raise ValueError("expected some text")
    return text.strip()


def _word(text: str) -> str:
    if any(character.isspace() or character == "," for character in text):
        raise ValueError("a tag has no spaces or commas")
    return printable(text)


def _lines(text: str) -> str:
    text = text.replace("\r\n", "\n")
    printable(text.replace("\n", "").replace("\t", ""))
    return text


_Tag = Annotated[str, Field(min_length=1, max_length=limits.TAG_CHARACTERS), AfterValidator(_word)]
_Tags = Annotated[list[_Tag], Field(max_length=limits.TAGS)]
_Comment = Annotated[str, Field(max_length=limits.COMMENT_CHARACTERS), AfterValidator(_lines)]


class JobChange(Spec):
    """Whatever is left out stays as it is."""

    name: Annotated[Text, AfterValidator(_filled)] | None = None
    comment: _Comment | None = None
    """Replaces the job's comment. An empty one removes it."""
    add_tags: _Tags = Field(default_factory=list)
    remove_tags: _Tags = Field(default_factory=list)


_CHANGE = TypeAdapter(JobChange)


def parse_change(document: Any) -> JobChange:
    return validate(_CHANGE, document)
