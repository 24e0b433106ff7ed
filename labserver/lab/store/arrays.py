"""An epoch's arrays in binary, beside the JSON of its other fields.

In the JSON, an array is replaced by `{"@<form>": [offset, *shape]}`. The offset counts the
little-endian doubles of the binary part.
"""

from collections.abc import Callable
from functools import cache
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from labserver.quantum.algebra import Complex, Real

_DOUBLE = np.dtype("<f8")
_COMPLEX = np.dtype("<c16")


Pointer: TypeAlias = dict[str, list[int]]


class ArrayWriter:
    """Packs one epoch's arrays for a batch of runs. Each array's first axis is the runs.

    Every run's binary part has the same layout, so one pointer serves all of their documents.
    """

    def __init__(self) -> None:
        self._blocks: list[Real] = []
        self._doubles = 0

    def add(self, array: Real | Complex) -> Pointer:
        """A real array is read back as lists, and a complex one as {"re": ..., "im": ...}."""
        return self._add("@complex" if np.iscomplexobj(array) else "@real", array)

    def add_hermitian(self, matrices: Complex) -> Pointer:
        """Store matrices in half the space: real parts from the diagonal up, imaginary below."""
        below = _below_diagonal(matrices.shape[-1])
        return self._add("@hermitian", np.where(below, matrices.imag, matrices.real))

    def binaries(self) -> list[bytes]:
        """The binary part of each run."""
        return [row.tobytes() for row in np.concatenate(self._blocks, axis=1, dtype=_DOUBLE)]

    def _add(self, form: str, array: Real | Complex) -> Pointer:
        pointer = {form: [self._doubles, *array.shape[1:]]}
        block = np.ascontiguousarray(array, _READERS[form][0]).reshape(len(array), -1).view(_DOUBLE)
        self._blocks.append(block)
        self._doubles += block.shape[1]
        return pointer


def are_finite(binary: bytes) -> bool:
    return bool(np.isfinite(np.frombuffer(binary, _DOUBLE)).all())


def joined(node: Any, binary: bytes) -> Any:
    """The document with each pointer replaced by its array, as lists."""
    if isinstance(node, list) and node and isinstance(node[0], dict | list):
        return [joined(item, binary) for item in node]
    if not isinstance(node, dict):
        return node
    if (form := next(iter(node), None)) not in _READERS:
        return {key: joined(value, binary) for key, value in node.items()}
    dtype, read = _READERS[form]
    offset, *shape = node[form]
    return read(np.frombuffer(binary, dtype, prod(shape), offset * _DOUBLE.itemsize).reshape(shape))


def _parts(array: NDArray[Any]) -> dict[str, Any]:
    return {"re": array.real.tolist(), "im": array.imag.tolist()}


@cache
def _below_diagonal(size: int) -> NDArray[np.bool_]:
    return np.tri(size, k=-1, dtype=bool)


def _unfolded(folded: Real) -> dict[str, Any]:
    below = _below_diagonal(folded.shape[-1])
    imaginary = np.where(below, folded, 0)
    return {
        "re": np.where(below, folded.mT, folded).tolist(),
        "im": (imaginary - imaginary.mT).tolist(),
    }


_READERS: dict[str | None, tuple[np.dtype[Any], Callable[[Any], Any]]] = {
    "@real": (_DOUBLE, np.ndarray.tolist),
    "@complex": (_COMPLEX, _parts),
    "@hermitian": (_DOUBLE, _unfolded),
}
