"""Reading the simulator's own files, with errors that name the file and the field."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from drivers.errors import StationError

_T = TypeVar("_T")
_MOST_PROBLEMS = 10


def read_file(path: Path, kind: TypeAdapter[_T], text: bytes | None = None) -> _T:
    """Read the file, unless its `text` is given. Raises StationError.

    No field of these files is a boolean, which would be read as 0 or 1.
    """
    try:
        document = YAML(typ="safe").load(path if text is None else text)
        problems = [(keys, "expected a number, got true or false") for keys in _booleans(document)]
        if not problems:
            return kind.validate_python(document)
    except (OSError, YAMLError) as error:
        raise StationError(f"{path.name}: {error}") from error
    except ValidationError as error:
        problems = [(each["loc"], each["msg"]) for each in error.errors()]
    lines = (
        f"{'.'.join(map(str, keys))}: {message.removeprefix('Value error, ')}".removeprefix(": ")
        for keys, message in problems[:_MOST_PROBLEMS]
    )
    raise StationError(f"{path.name}: {'; '.join(lines)}")


def _booleans(node: Any, keys: tuple[int | str, ...] = ()) -> Iterator[tuple[int | str, ...]]:
    if isinstance(node, bool):
        yield keys
    elif isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _booleans(child, (*keys, key))
