"""What all specs share, and validation errors in the user's own terms."""

import unicodedata
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from labserver.errors import InputError, Problem
from labserver.specs import limits

_T = TypeVar("_T")
_MOST_PROBLEMS = 10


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
                close = get_close_matches(name.lower(), cls.model_fields, n=1)
                hint = f"did you mean {close[0]}?" if close else f"expected {_fields(cls)}"
                raise InputError(f"unknown field; {hint}", name)
        return data


class JobBase(Spec):
    name: Text = ""
    seed: Annotated[int, *whole(0, limits.SEED)] | None = None
    """Fixes every random choice. Drawn and recorded if left out."""
    priority: Annotated[int, *whole(-limits.PRIORITY, limits.PRIORITY)] = 0
    """Higher goes first, and cuts in between the epochs of a lower one."""


class Document(BaseModel):
    """Something the service returns. Readers ignore fields that they do not know."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


def validate(adapter: TypeAdapter[_T], document: Any) -> _T:
    """Raises InputError, with each problem's path in `document`."""
    try:
        return adapter.validate_python(document)
    except ValidationError as error:
        details = error.errors(include_url=False)[:_MOST_PROBLEMS]
        first, *more = dict.fromkeys(_problem(detail, document) for detail in details)
        raise InputError(first.message, first.field, *more) from None


def _fields(model: type[BaseModel]) -> str:
    return "one of " + ", ".join(model.model_fields)


def _problem(detail: ErrorDetails, document: Any) -> Problem:
    path: list[int | str] = []
    node: Any = document
    for key in detail["loc"]:
        # Pydantic's path also names the members of unions, which the document does not.
        if (isinstance(node, dict) and key in node) or (
            isinstance(node, list) and type(key) is int
        ):
            path.append(key)
            node = node[key] if isinstance(node, dict) else node[int(key)]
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
    elif detail["type"] == "union_tag_not_found":
        path.append(context["discriminator"].strip("'"))
        message = "this field is required"
    elif not isinstance(detail["input"], dict | list):
        message += f", got {detail['input']!a:.60}"
    field = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path if key != "")
    return Problem(field.lstrip("."), message)
