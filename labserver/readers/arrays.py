"""Nested lists -> arrays; and arrays -> what a job holds."""

from typing import Any

import numpy as np

from labserver.quantum.algebra import Complex
from labserver.readers.documents import MAX_VALUES
from labserver.readers.numbers import number
from labserver.readers.text import listed, quoted

_EXPECTED = 'expected a list of numbers, or {"re": [...], "im": [...]}'


def encode_array(array: Complex) -> dict[str, list[Any]]:
    return {"re": array.real.tolist(), "im": array.imag.tolist()}


def compact(array: Complex) -> list[Any] | dict[str, list[Any]]:
    """The array as a job holds it: plain lists if it is real, else {"re": ..., "im": ...}."""
    return encode_array(array) if array.imag.any() else list(array.real.tolist())


def to_array(value: Any) -> Complex:
    """Nested lists, {"re": ..., "im": ...}, or a list of those -> finite numbers."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return _numbers([to_array(item) for item in value])
    if not isinstance(value, dict):
        return _numbers(value)
    if value.keys() != {"re", "im"}:
        raise ValueError(f"{_EXPECTED}, got the keys {listed(map(quoted, value))}")
    re_, im = _numbers(value["re"]), _numbers(value["im"])
    if re_.shape != im.shape:
        raise ValueError(f"re has shape {re_.shape}, but im has shape {im.shape}")
    return np.asarray(re_ + 1j * im)


def _numbers(value: Any) -> Complex:
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError("expected rows of equal length") from None
    if array.ndim == 0 or array.size == 0 or array.dtype.kind not in "iufcUO":
        raise ValueError(_EXPECTED)
    if array.size > MAX_VALUES:
        raise ValueError(f"more than {MAX_VALUES:,} numbers")
    if array.dtype.kind in "UO":
        array = np.reshape([number(item) for item in array.ravel().tolist()], array.shape)
    with np.errstate(all="ignore"):
        array = array.astype(complex)
    if not np.isfinite(array).all():
        raise ValueError("expected finite numbers, got NaN or infinity")
    return array
