"""A file of numbers, and the options that say which part of it is meant."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from labserver.quantum.algebra import Complex
from labserver.readers.arrays import text_array, to_array
from labserver.readers.binary import binary_arrays, is_matlab
from labserver.readers.documents import parse_text
from labserver.readers.text import decode, quoted

_DOCUMENT = re.compile(r"\s*+\{")


@dataclass
class DataFile:
    """A file's kind is told from what it holds; only YAML needs its suffix."""

    data: bytes
    suffix: str
    field: str
    options: Mapping[str, Any]

    def __post_init__(self) -> None:
        self.used: set[str] = set()

    def option(self, name: str) -> Any:
        self.used.add(name)
        return self.options.get(name)

    @cached_property
    def text(self) -> str:
        return decode(self.data, strict=False)

    @cached_property
    def arrays(self) -> dict[str, Any] | None:
        return binary_arrays(self.data)

    @cached_property
    def content(self) -> Any:
        """Arrays by name, or a JSON or YAML document, or the part that `key` names; else None."""
        content: Any = self.arrays
        if content is None and (
            self.suffix in (".json", ".yaml", ".yml") or _DOCUMENT.match(self.text)
        ):
            content = parse_text(self.text)
        if not isinstance(content, dict) or (key := self.option("key")) is None:
            return content
        for name in (key, f"{key}{{}}"):
            if isinstance(name, str) and name in content:
                return {name: content[name]} if is_matlab(self.data) else content[name]
        raise ValueError(f"it has no entry {quoted(key)}; it has {_listed(content)}")

    def array(self) -> Complex:
        """With a stack of matrices along the first axis."""
        if self.content is None:
            return text_array(self.text, self.option("block"))
        if not isinstance(self.content, dict) or "re" in self.content:
            return to_array(self.content)
        name = self._only_array(self.content)
        array = to_array(self.content[name])
        has_pages = is_matlab(self.data) and array.ndim == 3 and not name.endswith("{}")
        return self._pages_first(array) if has_pages else array

    def _only_array(self, entries: dict[Any, Any]) -> str:
        names = [str(n) for n, v in entries.items() if isinstance(n, str) and _may_be_array(v)]
        alike = [name for name in names if name.lower().startswith(self.field)]
        if not names:
            raise ValueError("found no array of numbers")
        if len(alike or names) > 1:
            raise ValueError(
                f"it holds several arrays; beside file, add key: one of {_listed(names)}"
            )
        return (alike or names)[0]

    def _pages_first(self, array: Complex) -> Complex:
        """MATLAB stacks matrices as K(:, :, k), but scipy.io.savemat keeps NumPy's K[k]."""
        first, middle, last = array.shape
        shown = {(False, True): "first", (True, False): "last"}.get(
            (first == middle, middle == last)
        )
        stack = self.option("stack") or shown
        if stack not in ("first", "last"):
            raise ValueError(
                f"its shape {array.shape} does not show which axis counts the matrices; beside "
                "file, add stack: last for MATLAB's K(:, :, k), or stack: first for NumPy's K[k]"
            )
        return np.moveaxis(array, -1, 0) if stack == "last" else array


def _may_be_array(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.size > 1
    return isinstance(value, list) or (isinstance(value, dict) and "re" in value)


def _listed(names: Any) -> str:
    return ", ".join(quoted(str(name).removesuffix("{}")) for name in list(names)[:20])
