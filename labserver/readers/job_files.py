"""Job files, and the data files that they name."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from labserver.errors import InputError, blaming, field_path
from labserver.readers.data_file import DataFile
from labserver.readers.documents import MAX_NESTING, parse_document
from labserver.readers.fields import read_value
from labserver.readers.reading import Reading
from labserver.readers.signals import check_error_unit
from labserver.readers.text import quoted

MAX_FILE_BYTES = 16 * 2**20
_LABEL_CHARACTERS = 100

_Place: TypeAlias = tuple[str | int, ...]


@dataclass(frozen=True)
class FileReading:
    """How a file was read: what was found in it, and the remarks that were not taken for data."""

    field: str
    file: str
    found: list[str]
    remarks: list[str]


Report: TypeAlias = Callable[[FileReading], object]


def load_job(path: Path, report: Report | None = None) -> dict[str, Any]:
    """A job file, with the contents of every file that it names. Raises InputError."""
    with blaming(str(path)):
        document = parse_document(_read(path))
        if not isinstance(document, dict):
            raise ValueError("a job is a mapping of fields, starting with kind")
    job: dict[str, Any] = inline_files(document, path.parent, report)
    return job


def inline_files(document: Any, folder: Path, report: Report | None = None) -> Any:
    """A copy of `document` in which each {"file": path} is replaced by what the file holds.

    Paths are relative to `folder`, and `report` is told how each file was read. Raises InputError,
    naming the field and the file.
    """
    readings: dict[_Place, Reading] = {}

    def load(reference: dict[Any, Any], place: _Place) -> Any:
        value, readings[place] = _load(reference, place, folder, report)
        return value

    job = _replace(document, load)
    with blaming("y_error"):
        if ("y",) in readings:
            check_error_unit(readings["y",].unit, readings.get(("y_error",), Reading()).unit)
    for axis in "x", "y":
        if (axis,) in readings and (label := readings[axis,].label) and label.isprintable():
            job.setdefault(f"{axis}_label", label[:_LABEL_CHARACTERS])
    return job


def refuse_files(document: Any) -> None:
    """Refuse any {"file": path}: the server never opens a path that a request names."""

    def refuse(_: dict[Any, Any], place: _Place) -> None:
        raise InputError(
            "the server does not open files; put the value itself here, in YAML or JSON, or send "
            "the job with its files: from the command line, the Python client or the dashboard's "
            "New job, or to /api/v1/jobs/drafts/submit",
            field_path(place),
        )

    _replace(document, refuse)


def _replace(node: Any, visit: Callable[[dict[Any, Any], _Place], Any], place: _Place = ()) -> Any:
    if len(place) > MAX_NESTING:
        raise InputError(f"nested more than {MAX_NESTING} levels deep")
    if isinstance(node, list):
        return [
            _replace(item, visit, (*place, index)) if isinstance(item, dict | list) else item
            for index, item in enumerate(node)
        ]
    if not isinstance(node, dict):
        return node
    if place and "file" in node:
        return visit(node, place)
    return {key: _replace(value, visit, (*place, str(key))) for key, value in node.items()}


def _load(
    reference: dict[Any, Any], place: _Place, folder: Path, report: Report | None
) -> tuple[Any, Reading]:
    """The file's value, and how it was read."""
    name, options = reference["file"], {k: v for k, v in reference.items() if k != "file"}
    if not isinstance(name, str | Path):
        raise InputError(f"expected the path of a file, got {quoted(name)}", field_path(place))
    try:
        # A job file written on Windows should run anywhere.
        path = folder / Path(str(name).replace("\\", "/")).expanduser()
        (field, depth), reading = _role(place), Reading(options)
        value = read_value(DataFile(_read(path), path.suffix.lower(), field, reading), depth)
        reading.check_options()
    except (ValueError, RuntimeError) as error:
        shown = name if str(name).isprintable() else quoted(name)
        raise InputError(f"{shown}: {error}", field_path(place)) from error
    if report:
        report(FileReading(field_path(place), str(name), reading.found, reading.remarks))
    return value, reading


def _role(place: _Place) -> tuple[str, int]:
    """The last field named, and how many lists deep inside it the file stands."""
    path = field_path(place)
    stem = re.sub(r"(\[\d+\])+$", "", path)
    # A sweep's grid holds a list of values for each field.
    return stem.rpartition(".")[2], path[len(stem) :].count("[") - (place[0] == "grid")


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from error
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"it is larger than {MAX_FILE_BYTES // 2**20} MiB")
    return data
