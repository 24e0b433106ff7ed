"""Pydantic's errors, in the user's own terms."""

import re
from collections.abc import Mapping, Sized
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
_FIELDS = "fields, each written as name: value"
_EXPECTED = {
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "a whole number"),
    **dict.fromkeys(("float_type", "float_parsing"), "a number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "true or false"),
    **dict.fromkeys(("list_type", "tuple_type", "set_type"), "a list, such as [a, b]"),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), _FIELDS),
    **dict.fromkeys(("string_type", "bytes_type", "string_unicode"), "text"),
    **dict.fromkeys(("literal_error", "enum"), "{expected}"),
    "int_parsing_size": "a smaller number",
    "finite_number": "a finite number",
    "base64_decode": "base 64",
    "greater_than": "more than {gt}",
    "greater_than_equal": "at least {ge}",
    "less_than": "less than {lt}",
    "less_than_equal": "at most {le}",
    "too_short": "at least {min_length} items",
    "too_long": "at most {max_length} items",
    "string_too_short": "at least {min_length} characters",
    "string_too_long": "at most {max_length} characters",
    "string_pattern_mismatch": "text of the form {pattern}",
}
"""What a field takes, for each of pydantic's kinds of error."""
_ABOUT_THE_FIELD = {"missing": "this field is required", "extra_forbidden": "unknown field"}
_NAME_PATTERN = "^[A-Za-z][A-Za-z0-9_.-]{0,59}$"
_NAME = "a name of letters, digits and _.- that starts with a letter"


def validate(adapter: TypeAdapter[_T], document: Any) -> _T:
    """Raises InputError, with each problem's path in `document`."""
    try:
        return adapter.validate_python(document)
    except ValidationError as error:
        details = error.errors(include_url=False)[:_MOST_PROBLEMS]
        problems = dict.fromkeys(_problem(each, document, adapter) for each in details)
        raise InputError.of(problems) from None


def reworded(detail: Mapping[str, Any]) -> str:
    """One of pydantic's errors, as what was expected and what was given."""
    context = detail.get("ctx", {})
    if isinstance(context.get("error"), ValueError):
        return str(context["error"])
    if detail["type"] in _ABOUT_THE_FIELD:
        return _ABOUT_THE_FIELD[detail["type"]]
    message = f"{_expected(detail)}, got {_given(detail)}"
    if isinstance(given := detail["input"], str):
        message += suggestion(given, re.findall(r"'(\w+)'", context.get("expected", "")))
    return message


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


def _expected(detail: Mapping[str, Any]) -> str:
    context = detail.get("ctx", {})
    if context.get("pattern") == _NAME_PATTERN:
        return f"expected {_NAME}"
    if (wording := _EXPECTED.get(detail["type"])) is None:
        return str(detail["msg"][:1].lower() + detail["msg"][1:])
    bounds = {name: _bound(value) for name, value in context.items()}
    return re.sub(r"( 1 (item|character))s$", r"\1", f"expected {wording.format(**bounds)}")


def _bound(value: object) -> object:
    if isinstance(value, float) and not (value.is_integer() and abs(value) < 1e15):
        return f"{value:g}"
    return f"{int(value):,}" if isinstance(value, int | float) else value


def _given(detail: Mapping[str, Any]) -> str:
    """The refused value, as YAML and JSON would name it."""
    value = detail["input"]
    if detail["type"].endswith(("too_short", "too_long")) and isinstance(value, Sized):
        return f"{len(value):,}"
    if value is None or isinstance(value, bool):
        return {None: "nothing", True: "true", False: "false"}[value]
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "fields"
    return f"{value!a:.60}"


def _problem(detail: ErrorDetails, document: Any, adapter: TypeAdapter[Any]) -> Problem:
    path, node = _locate(detail, document)
    message, context = reworded(detail), detail.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InputError):
        path.append(cause.problems[0].field)
        message = cause.problems[0].message
    elif detail["type"] == "missing":
        path.append(detail["loc"][-1])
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
        message += suggestion(path[-1], _all_fields(adapter) - {path[-1]})
    return Problem(field_path(key for key in path if key != ""), message)
