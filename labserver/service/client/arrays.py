"""NumPy arrays into jobs, and out of results."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from os import PathLike, fspath
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from labserver.errors import InputError
from labserver.jobs import kinds
from labserver.specs.jobs import KINDS, Epoch, Job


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


def result_with_arrays(job: Job) -> dict[str, Any]:
    """The job's result, converted as its kind's schema says."""
    assert job.result is not None
    result = dict(with_arrays(job.result, _result_type(job.kind)))
    if job.kind == "sweep":
        # A sweep's schema leaves its points' results open.
        inner = _result_type(job.spec["job"]["kind"])
        for point, stored in zip(result["points"], job.result["points"], strict=True):
            if "result" in stored:
                point["result"] = with_arrays(stored["result"], inner)
    return result


def with_arrays(node: Any, declared: Any = Any) -> Any:
    """A copy in which every complex array, and every regular list of numbers, is an ndarray.

    An empty list becomes one only if `declared`, the node's type, says that it holds numbers.
    """
    if isinstance(node, dict):
        if node.keys() == {"re", "im"}:
            return np.array(node["re"], dtype=float) + 1j * np.array(node["im"], dtype=float)
        return {key: with_arrays(value, _type_at(declared, key)) for key, value in node.items()}
    if not isinstance(node, list):
        return node
    with suppress(ValueError):  # rows of different lengths
        if (array := np.array(node)).dtype.kind in "iuf" and (array.size or _is_numeric(declared)):
            return array
    item_type = _type_at(declared, None)
    return [with_arrays(item, item_type) for item in node]


def _result_type(kind: str) -> Any:
    """A newer server may have kinds that this client does not know."""
    return kinds.named(kind).result if kind in KINDS else Any


def _type_at(declared: Any, key: str | None) -> Any:
    """The type of a document's field, or of the items of a list or a dict."""
    declared = _bare(declared)
    if get_origin(declared) in (list, dict):
        return get_args(declared)[-1]
    field = getattr(declared, "model_fields", {}).get(key)
    return field.annotation if field else Any


def _is_numeric(declared: Any) -> bool:
    declared = _bare(declared)
    if get_origin(declared) is list:
        return _is_numeric(get_args(declared)[0])
    return declared in (int, float)


def _bare(declared: Any) -> Any:
    """The type without its constraints. Of a union, the first choice."""
    while get_origin(declared) in (Annotated, Union, UnionType):
        declared = get_args(declared)[0]
    return declared


def curves(epochs: Iterable[Epoch]) -> NDArray[np.float64]:
    """The epochs' values, shaped (runs, epochs), with NaN where a run has not got so far."""
    values = {(epoch.run, epoch.epoch): epoch.value for epoch in epochs}
    places = np.array(list(values), dtype=int).reshape(-1, 2)
    table = np.full(places.max(axis=0, initial=-1) + 1, np.nan)
    table[tuple(places.T)] = list(values.values())
    return table
