"""YAML or JSON -> dictionaries, lists, strings and numbers."""

import json
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from labserver.readers.text import decode

MAX_NESTING = 32
MAX_VALUES = 2_000_000


class _Constructor(SafeConstructor):
    """Dates stay text, so that a job may be named 2026-12-21."""


_Constructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)


def parse_document(data: bytes) -> Any:
    text = decode(data)
    try:
        try:
            document = json.loads(text, object_pairs_hook=_without_duplicates)
        except json.JSONDecodeError:
            document = _parse_yaml(text)
    except RecursionError as error:
        raise ValueError(f"nested more than {MAX_NESTING} levels deep") from error
    _check_size(document)
    return document


def _parse_yaml(text: str) -> Any:
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    try:
        return yaml.load(text)
    except MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise ValueError(f"not valid YAML or JSON: {line}{error.problem}") from error
    except (YAMLError, TypeError) as error:
        raise ValueError(f"not valid YAML or JSON: {error}") from error


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f'found duplicate key "{key}"')
        mapping[key] = value
    return mapping


def _check_size(document: Any) -> None:
    """A few YAML aliases can stand for billions of values, or for an endless loop."""
    level, count = [document], 0
    for _ in range(MAX_NESTING):
        containers = [node for node in level if isinstance(node, dict | list)]
        count += sum(map(len, containers))
        if count > MAX_VALUES:
            raise ValueError(f"more than {MAX_VALUES:,} values")
        if not containers:
            return
        level = [
            child
            for node in containers
            for child in (node.values() if isinstance(node, dict) else node)
        ]
    raise ValueError(f"nested more than {MAX_NESTING} levels deep")
