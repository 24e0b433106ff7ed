"""Comparing and merging documents, value by value."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from labserver.specs.calibrations import Change

_ABSENT: Any = object()


def changes(old: Any, new: Any, path: tuple[str, ...] = ()) -> Iterator[Change]:
    """The values that differ. A list counts as one, as does a mapping that only one side has."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from changes(old.get(key), new.get(key), (*path, key))
    elif old != new:
        yield Change(path=".".join(path), old=old, new=new)


def distance(old: Any, new: Any) -> int:
    """How many values differ."""
    return sum(1 for _ in changes(old, new))


def size(document: Any) -> int:
    return sum(map(size, document.values())) if isinstance(document, dict) else 1


def renamed(node: Any, names: Mapping[str, str]) -> Any:
    """The document with new names, wherever one is a word of a key or of a string."""
    if isinstance(node, dict):
        return {renamed(key, names): renamed(value, names) for key, value in node.items()}
    if isinstance(node, list):
        return [renamed(item, names) for item in node]
    if isinstance(node, str) and names:
        return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), node)
    return node


def merged(old: Any, new: Any, onto: Any) -> Any:
    """`onto`, with whatever changed from `old` to `new`."""
    three = old, new, onto
    if old == new:
        return onto
    if all(isinstance(each, dict) for each in three):
        values = {key: merged(*(each.get(key, _ABSENT) for each in three)) for key in onto | new}
        return {key: value for key, value in values.items() if value is not _ABSENT}
    if all(isinstance(each, list) for each in three) and len(set(map(len, three))) == 1:
        return list(map(merged, *three))
    return new
