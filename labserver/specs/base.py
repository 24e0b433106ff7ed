"""What all specs share, and validation errors in the user's own terms."""

import re
import unicodedata
from collections.abc import Collection
from difflib import get_close_matches
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import ErrorDetails

from labserver.errors import InputError, Problem
from labserver.readers.job_files import refuse_files
from labserver.specs import limits
from labserver.specs.notes import collecting_notes
from labserver.specs.values import mend_operators

_T = TypeVar("_T")
_MOST_PROBLEMS = 10
_MOST_NOTES = 100
_NOTE_CHARACTERS = 500


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, got {str(value).lower()}")
    return value


def _as_text(value: object) -> object:
    """YAML reads `name: 7` and the state `0` as numbers."""
    return str(value) if type(value) in (int, float) else value


def _printable(text: str) -> str:
    for character in text:
        if unicodedata.category(character) in ("Cc", "Cs"):
            raise ValueError(f"the character U+{ord(character):04X} is not allowed")
    return text


def whole(low: int, high: int) -> tuple[Any, ...]:
    """Annotations for a whole number in this range."""
    return Field(ge=low, le=high), BeforeValidator(_not_boolean)


def real(**bounds: float) -> tuple[Any, ...]:
    """Annotations for a finite number, with bounds named as pydantic names them."""
    limits_: dict[str, Any] = bounds
    return Field(allow_inf_nan=False, **limits_), BeforeValidator(_not_boolean)


Number = Annotated[float, *real(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE)]
Text = Annotated[
    str,
    Field(max_length=limits.NAME_CHARACTERS),
    BeforeValidator(_as_text),
    AfterValidator(_printable),
]
_Note = Annotated[str, Field(max_length=_NOTE_CHARACTERS), AfterValidator(_printable)]
Shots = Annotated[int, *whole(1, limits.SHOTS)]


class Spec(BaseModel):
    """Frozen, and refuses fields that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _known_fields(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                name = ascii(key).strip("'")[:60]
                hint = _suggestion(name, cls.model_fields) or f"; expected {_fields(cls)}"
                raise InputError(f"unknown field{hint}", name)
        return data

    @field_validator(
        "unitary", "matrix", "initial_unitaries", "kraus", mode="before", check_fields=False
    )
    @classmethod
    def _mend_rounding(cls, value: Any, info: ValidationInfo) -> Any:
        """Fields of these names hold unitaries, or a Kraus set, in every kind of job."""
        return mend_operators(value, str(info.field_name))


class JobBase(Spec):
    name: Text = ""
    seed: Annotated[int, *whole(0, limits.SEED)] | None = None
    """Fixes every random choice. Drawn and recorded if left out."""
    priority: Annotated[int, *whole(-limits.PRIORITY, limits.PRIORITY)] = 0
    """Higher goes first, and cuts in between the epochs of a lower one."""
    notes: Annotated[list[_Note], Field(max_length=_MOST_NOTES)] | None = None
    """Your own, followed by what was repaired or assumed in reading the job."""

    @model_validator(mode="wrap")
    @classmethod
    def _with_notes(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        refuse_files(data)
        with collecting_notes() as notes:
            job = handler(data)
        if notes:
            merged = dict.fromkeys([*(job.notes or ()), *notes])
            object.__setattr__(job, "notes", list(merged)[-_MOST_NOTES:])
        return job


class Document(BaseModel):
    """Something the service returns. Readers ignore fields that they do not know."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


def validate(adapter: TypeAdapter[_T], document: Any) -> _T:
    """Raises InputError, with each problem's path in `document`."""
    try:
        return adapter.validate_python(document)
    except ValidationError as error:
        details = error.errors(include_url=False)[:_MOST_PROBLEMS]
        first, *more = dict.fromkeys(_problem(each, document, adapter) for each in details)
        raise InputError(first.message, first.field, *more) from None


def _fields(model: type[BaseModel]) -> str:
    return "one of " + ", ".join(model.model_fields)


def _suggestion(word: object, known: Collection[str]) -> str:
    close = get_close_matches(str(word)[:60].strip().lower(), known, n=1)
    return f"; did you mean {close[0]}?" if close else ""


def _all_fields(adapter: TypeAdapter[Any]) -> set[str]:
    schema = adapter.json_schema()
    models = [schema, *schema.get("$defs", {}).values()]
    return {name for model in models for name in model.get("properties", ())}


def _locate(detail: ErrorDetails, document: Any) -> tuple[list[int | str], Any]:
    path: list[int | str] = []
    node: Any = document
    for key in detail["loc"]:
        # Pydantic's path also names the members of unions, which the document does not.
        if (isinstance(node, dict) and key in node) or (
            isinstance(node, list) and type(key) is int and key < len(node)
        ):
            path.append(key)
            node = node[key] if isinstance(node, dict) else node[int(key)]
    return path, node


def _problem(detail: ErrorDetails, document: Any, adapter: TypeAdapter[Any]) -> Problem:
    path, node = _locate(detail, document)
    message, context = detail["msg"][:1].lower() + detail["msg"][1:], detail.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InputError):
        path.append(cause.problems[0].field)
        message = cause.problems[0].message
    elif isinstance(cause, ValueError):
        message = str(cause)
    elif detail["type"] == "missing":
        path.append(detail["loc"][-1])
        message = "this field is required"
    elif detail["type"] == "union_tag_invalid":
        path.append(context["discriminator"].strip("'"))
        message = f"expected one of {context['expected_tags']}, got {context['tag'][:60]!a}"
        message += _suggestion(context["tag"], re.findall(r"\w+", context["expected_tags"]))
    elif detail["type"] == "union_tag_not_found":
        path.append(context["discriminator"].strip("'"))
        keys = [ascii(key).strip("'")[:60] for key in node] if isinstance(node, dict) else []
        slips = [key for key in keys if _suggestion(key, [str(path[-1])])]
        message = "this field is required" + "".join(
            f"; is {key} meant for it?" for key in slips[:1]
        )
    elif detail["type"] == "extra_forbidden":
        message = "unknown field" + _suggestion(path[-1], _all_fields(adapter) - {path[-1]})
    elif not isinstance(detail["input"], dict | list):
        message += f", got {detail['input']!a:.60}"
        message += _suggestion(detail["input"], re.findall(r"'(\w+)'", context.get("expected", "")))
    field = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path if key != "")
    return Problem(field.lstrip("."), message)
