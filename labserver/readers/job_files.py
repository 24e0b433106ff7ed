"""Job files, and the data files that they name."""

from pathlib import Path
from typing import Any

from labserver.errors import InputError, blaming
from labserver.readers.documents import parse_document
from labserver.readers.text import decode


def load_job(path: Path) -> dict[str, Any]:
    """A job file, with the contents of every file that it names."""
    with blaming(str(path)):
        document = parse_document(_read(path))
        if not isinstance(document, dict):
            raise ValueError("a job is a mapping of fields, starting with kind")
    job: dict[str, Any] = inline_files(document, path.parent)
    return job


def inline_files(document: Any, folder: Path) -> Any:
    """A copy of `document` in which each {"file": path} is replaced by what the file holds."""
    return _inline(document, folder, "")


def _inline(node: Any, folder: Path, field: str) -> Any:
    if isinstance(node, list):
        return [_inline(item, folder, f"{field}[{index}]") for index, item in enumerate(node)]
    if not isinstance(node, dict):
        return node
    if "file" not in node:
        return {k: _inline(v, folder, f"{field}.{k}".lstrip(".")) for k, v in node.items()}
    try:
        data = _read(folder / str(node["file"]))
        return decode(data) if field.endswith("hamiltonian") else parse_document(data)
    except ValueError as error:
        raise InputError(f"{node['file']}: {error}", field) from error


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from error
