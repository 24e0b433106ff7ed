"""NumPy arrays into jobs, and out of results."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from os import PathLike, fspath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labserver.errors import InputError
from labserver.specs.jobs import Epoch


def plain(node: Any, field: str = "") -> Any:
    """A copy that JSON can hold. A complex array becomes {"re": ..., "im": ...}."""
    if isinstance(node, np.ndarray | np.generic):
        if np.iscomplexobj(node):
            array = np.asarray(node)
            return {"re": array.real.tolist(), "im": array.imag.tolist()}
        return node.tolist()
    if isinstance(node, Mapping):
        return {str(k): plain(v, f"{field}.{k}".lstrip(".")) for k, v in node.items()}
    if isinstance(node, list | tuple | range):
        return [plain(item, f"{field}[{index}]") for index, item in enumerate(node)]
    if isinstance(node, PathLike):
        return fspath(node)
    if node is None or isinstance(node, str | int | float):
        return node
    hint = "; put complex numbers in a NumPy array" * isinstance(node, complex)
    raise InputError(f"a job cannot hold a {type(node).__name__}{hint}", field)


def with_arrays(node: Any) -> Any:
    """A copy in which every complex array, and every regular list of numbers, is an ndarray."""
    if isinstance(node, dict):
        if node.keys() == {"re", "im"}:
            return np.array(node["re"], dtype=float) + 1j * np.array(node["im"], dtype=float)
        return {key: with_arrays(value) for key, value in node.items()}
    if not isinstance(node, list):
        return node
    with suppress(ValueError):  # rows of different lengths
        if (array := np.array(node)).dtype.kind in "iuf":
            return array
    return [with_arrays(item) for item in node]


def curves(epochs: Iterable[Epoch]) -> NDArray[np.float64]:
    """The epochs' values, shaped (runs, epochs), with NaN where a run has not got so far."""
    values = {(epoch.run, epoch.epoch): epoch.value for epoch in epochs}
    places = np.array(list(values), dtype=int).reshape(-1, 2)
    table = np.full(places.max(axis=0, initial=-1) + 1, np.nan)
    table[tuple(places.T)] = list(values.values())
    return table
