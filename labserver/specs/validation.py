"""Pydantic's errors, in the user's own terms."""

import re
from typing import Any, TypeVar

from pydantic import (
    TypeAdapter,
    ValidationError,
)
from pydantic_core import ErrorDetails

from labserver.errors import InputError, Problem, field_path
from labserver.readers.text import suggestion

_T = TypeVar("_T")
_MOST_PROBLEMS = 10


def validate(adapter: TypeAdapter[_T], document: Any) -> _T:
    """Raises InputError, with each problem's path in `document`."""
    try:
        return adapter.validate_python(document)
    except ValidationError as error:
        details = error.errors(include_url=False)[:_MOST_PROBLEMS]
        problems = dict.fromkeys(_problem(each, document, adapter) for each in details)
        raise InputError.of(problems) from None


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
        message += suggestion(context["tag"], re.findall(r"\w+", context["expected_tags"]))
    elif detail["type"] == "union_tag_not_found":
        path.append(context["discriminator"].strip("'"))
        keys = [ascii(key).strip("'")[:60] for key in node] if isinstance(node, dict) else []
        slips = [key for key in keys if suggestion(key, [str(path[-1])])]
        message = "this field is required" + "".join(
            f"; is {key} meant for it?" for key in slips[:1]
        )
    elif detail["type"] == "extra_forbidden":
        message = "unknown field" + suggestion(path[-1], _all_fields(adapter) - {path[-1]})
    elif not isinstance(detail["input"], dict | list):
        message += f", got {detail['input']!a:.60}"
        message += suggestion(detail["input"], re.findall(r"'(\w+)'", context.get("expected", "")))
    return Problem(field_path(key for key in path if key != ""), message)
