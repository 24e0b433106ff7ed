"""YAML or JSON -> dictionaries, lists, strings and numbers; and back to YAML."""

import io
import json
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from labserver.readers.numbers import UNSIGNED
from labserver.readers.text import MINUSES, decode, plain, quoted

MAX_NESTING = 32
MAX_VALUES = 2_000_000
MAX_YAML_CHARACTERS = 2 * 2**20
"""YAML is read in pure Python, far more slowly than JSON."""

_TAG = "tag:yaml.org,2002:"
_CORE_TAGS = {_TAG + name for name in ("map", "seq", "str", "int", "float", "bool", "null")}
_KEPT_AS_TEXT = re.compile(r"0\d+|0x\w+|=")
"""Outcomes such as 01 and 0x3, which YAML would turn into 1 and 3."""
_PASTED_SPACES = re.compile("^[ \xa0]++|(?<=[:,-])\xa0++", re.MULTILINE)
"""A web page has no-break spaces where YAML needs plain ones."""
_TYPESET_NUMBER = re.compile(rf"[+-]?{UNSIGNED}", re.ASCII)


class _Constructor(SafeConstructor):
    def construct_object(self, node: Node, deep: bool = False) -> Any:
        if isinstance(node, ScalarNode) and not node.style:
            text: str = node.value
            if node.tag == f"{_TAG}timestamp" or _KEPT_AS_TEXT.fullmatch(text):
                return text
            if not set(MINUSES).isdisjoint(text) and _TYPESET_NUMBER.fullmatch(plain(text)):
                return int(plain(text)) if text[1:].isdigit() else float(plain(text))
        if node.tag not in _CORE_TAGS:
            raise ValueError(f"line {node.start_mark.line + 1}: YAML tags are not supported")
        return super().construct_object(node, deep)


def parse_document(data: bytes) -> Any:
    return parse_text(decode(data))


def parse_text(text: str) -> Any:
    try:
        try:
            document = json.loads(text, object_pairs_hook=without_duplicates)
        except json.JSONDecodeError as error:
            if len(text) > MAX_YAML_CHARACTERS:
                raise ValueError(
                    f"over {MAX_YAML_CHARACTERS:,} characters, so it must be JSON, but: {error}"
                ) from error
            return _parse_yaml(text)
    except RecursionError as error:
        raise ValueError(f"nested more than {MAX_NESTING} levels deep") from error
    _check_size(document, _items)
    return document


def is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def as_yaml(document: Any) -> str:
    """The document as YAML, with its keys in their original order."""
    yaml, stream = YAML(typ="safe", pure=True), io.StringIO()
    yaml.width, yaml.representer.sort_base_mapping_type_on_output = 100, False
    yaml.dump(document, stream)
    return stream.getvalue()


def _parse_yaml(text: str) -> Any:
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    try:
        with warnings.catch_warnings(action="ignore"):
            root = yaml.compose(_PASTED_SPACES.sub(lambda spaces: plain(spaces[0]), text))
            _check_size(root, _nodes)
            return root and yaml.constructor.construct_document(root)
    except MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        problem = str(error.problem or error.context)[:200]
        raise ValueError(f"not valid YAML or JSON: {line}{problem}") from error
    # ruamel.yaml lets these through for a bad tag, escape or version.
    except (YAMLError, TypeError, LookupError, AssertionError, OverflowError) as error:
        raise ValueError(f"not valid YAML or JSON: {error!s:.200}") from error


def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"found duplicate key {quoted(key)}")
        mapping[key] = value
    return mapping


def _items(value: Any) -> Iterable[Any]:
    if isinstance(value, dict):
        return value.values()
    return value if isinstance(value, list) else ()


def _nodes(node: Node) -> Sequence[Node]:
    if not isinstance(node, MappingNode):
        return node.value if isinstance(node, SequenceNode) else ()
    seen = set()
    for key, _ in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, ScalarNode):
            raise ValueError(f"line {line}: a key must be a word or a number; put it in quotes")
        if key.value in seen:
            raise ValueError(f"line {line}: found duplicate key {quoted(key.value)}")
        seen.add(key.value)
    return [value for _, value in node.value]


def _check_size(root: Any, children: Callable[[Any], Iterable[Any]]) -> None:
    """Limit a document's values and nesting.

    A few YAML aliases can stand for billions of values.
    """
    level, room = [root], MAX_VALUES
    for _ in range(MAX_NESTING):
        level = list(islice(chain.from_iterable(map(children, level)), room + 1))
        room -= len(level)
        if room < 0:
            raise ValueError(f"more than {MAX_VALUES:,} values")
        if not level:
            return
    raise ValueError(f"nested more than {MAX_NESTING} levels deep")
