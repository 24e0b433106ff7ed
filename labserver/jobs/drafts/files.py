"""A draft's files -> the fields that name them. No name in a request is ever used as a path."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from labserver.errors import InputError, Problem, field_path
from labserver.readers.job_files import FileReading, inline_files
from labserver.readers.text import quoted, suggestion

_MOST_READS, _MOST_BYTES_READ = 100, 64 * 2**20
"""A file is read anew for each field that names it."""
_PASTED = "the pasted text"
_DATA_FIELDS = {"counts", "readout", "x", "y", "y_error", "references"}
_DATA_FIELDS |= {"parameters", "initial_parameters", "unitary", "kraus", "inputs", "outputs"}
"""The fields in which several lines of text can only be the contents of a file."""


def with_files(document: Any, files: Mapping[str, bytes]) -> tuple[Any, list[FileReading]]:
    """The job with the contents of its files and pasted tables, and how each was read."""
    copies = _Copies(files)
    document = copies.named_in(document)
    readings: list[FileReading] = []
    if not copies.contents:
        return document, readings
    with TemporaryDirectory(prefix="labserver-") as folder:
        for name, data in copies.contents.items():
            Path(folder, name).write_bytes(data)
        try:
            document = inline_files(document, Path(folder), readings.append)
        except InputError as error:
            raise InputError.of(map(copies.as_named, error.problems)) from error
    return document, [replace(each, file=copies.names[each.file]) for each in readings]


class _Copies:
    """What each field's file holds, under a name that is made up here."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._files = files
        self.contents: dict[str, bytes] = {}
        self.names: dict[str, str] = {}

    def named_in(self, node: Any, place: tuple[str | int, ...] = ()) -> Any:
        """A copy of the node that names only these copies."""
        if isinstance(node, list):
            return [self.named_in(item, (*place, index)) for index, item in enumerate(node)]
        if isinstance(node, dict) and place and "file" in node:
            name = self._attached(node["file"], place)
            return node | {"file": self._copy(name, self._files[name], place)}
        if isinstance(node, dict):
            return {key: self.named_in(value, (*place, str(key))) for key, value in node.items()}
        if isinstance(node, str) and "\n" in node.strip() and place and place[-1] in _DATA_FIELDS:
            return {"file": self._copy(_PASTED, node.encode(errors="replace"), place)}
        return node

    def as_named(self, problem: Problem) -> Problem:
        copy, _, message = problem.message.partition(": ")
        if copy not in self.names:
            return problem
        if self.names[copy] != _PASTED:
            return problem._replace(message=f"{self.names[copy]}: {message}")
        advice = ". To do so, add this text as a file, and name it" * ("beside file" in message)
        return problem._replace(message=message + advice)

    def _attached(self, path: Any, place: tuple[str | int, ...]) -> str:
        """A browser gives a file's name without its folder."""
        name = re.split(r"[/\\]", str(path))[-1]
        if name not in self._files:
            advice = suggestion(name, self._files) or "; upload it, or paste its contents"
            raise InputError(f"no file {quoted(name)} has been added{advice}", field_path(place))
        return name

    def _copy(self, name: str, data: bytes, place: tuple[str | int, ...]) -> str:
        suffix = re.search(r"\.[A-Za-z0-9]{1,16}\Z", name)
        copy = f"file-{len(self.contents)}{suffix[0] if suffix else ''}"
        self.contents[copy], self.names[copy] = data, name
        size = sum(map(len, self.contents.values()))
        if len(self.contents) > _MOST_READS or size > _MOST_BYTES_READ:
            raise InputError(
                f"a draft may name files {_MOST_READS} times, for {_MOST_BYTES_READ // 2**20} MiB "
                "in all; send this job with the command line or the Python client",
                field_path(place),
            )
        return copy
