"""Raw IQ shots take a quarter of the space in binary. Only the store sees that form."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from typing import Any

import numpy as np

_FIELD = "iq"
_SAMPLE = np.dtype("<c8")
"""A digitiser's own precision, so packing loses nothing."""


def packed(document: Any) -> Any:
    """A result or a part, with each `iq` as {shape, complex64}, the latter in base 64."""
    return _with_each(document, _pack)


def unpacked(document: Any) -> Any:
    return _with_each(document, _unpack)


def _pack(parts: dict[str, Any]) -> dict[str, Any]:
    points = (np.array(parts["re"]) + 1j * np.array(parts["im"])).astype(_SAMPLE)
    return {"shape": list(points.shape), "complex64": b64encode(points.tobytes()).decode()}


def _unpack(stored: dict[str, Any]) -> dict[str, Any]:
    points = np.frombuffer(b64decode(stored["complex64"]), _SAMPLE).reshape(stored["shape"])
    return {"re": points.real.tolist(), "im": points.imag.tolist()}


def _with_each(document: Any, change: Callable[[Any], Any]) -> Any:
    """Apply `change` to the shots of a result, of a point's `result`, or of each of `points`."""
    if not isinstance(document, dict):
        return document
    if _FIELD in document:
        return document | {_FIELD: change(document[_FIELD])}
    if "points" in document:
        return document | {"points": [_with_each(each, change) for each in document["points"]]}
    if "result" in document:
        return document | {"result": _with_each(document["result"], change)}
    return document
