"""The `sweep` job."""

import re
from collections.abc import Iterator, Mapping
from itertools import permutations, product
from math import prod
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from labserver import limits
from labserver.errors import InputError, field_path
from labserver.specs.angles import Angle
from labserver.specs.base import Document, JobBase, Spec, Text, left_out_if_none, whole
from labserver.specs.fit import FitResult, ModelName, check_enough
from labserver.specs.validation import validate

POINTS = 1000
"""The most points that a grid may have."""

_PATH = re.compile(r"[A-Za-z_]\w*(\.\w+|\[[0-9]{1,6}\])*", re.ASCII)
_KEY = re.compile(r"\.?(\w+)|\[([0-9]+)\]")


class Range(Spec):
    """Evenly spaced values, with both ends."""

    start: Angle
    stop: Angle
    num: Annotated[int, *whole(1, POINTS)]

    def values(self) -> list[float]:
        """The range's values. Whole numbers stay whole, so that a range can count epochs."""
        spaced = [float(f"{value:.15g}") for value in np.linspace(self.start, self.stop, self.num)]
        return [int(value) for value in spaced] if all(map(float.is_integer, spaced)) else spaced


_RANGE = TypeAdapter(Range)
_List = Annotated[list[Any], Field(min_length=1)]


def _listed(values: Any) -> Any:
    return validate(_RANGE, values).values() if isinstance(values, dict) else values


_Values = Annotated[_List, BeforeValidator(_listed, json_schema_input_type=_List | Range)]


class SweepJob(JobBase):
    kind: Literal["sweep"]
    job: dict[str, Any]
    """Any job but a sweep, calibrate or fit. It may leave out what the grid sets."""
    grid: Annotated[dict[Text, _Values], Field(min_length=1)]
    """A list or a range for each field, named by its path: noise.zz_mhz, gates[1].duration_ns.
    Every combination is run, the last field changing fastest."""
    fit: ModelName | None = left_out_if_none()
    """A model of the points' `value`, against the one field that the grid varies besides `seed`."""

    @model_validator(mode="after")
    def _sound_grid(self) -> Self:
        if (count := prod(map(len, self.grid.values()))) > POINTS:
            raise InputError(f"expected at most {POINTS:,} points, got {count:,}", "grid")
        for path in self.grid:
            if not _PATH.fullmatch(path):
                raise InputError(f"expected a path such as noise.zz_mhz, got {path!a}", "grid")
        for outer, inner in permutations(self.grid, 2):
            if inner.startswith((f"{outer}.", f"{outer}[")):
                raise InputError(f"{inner} is a part of {outer}; sweep one of them", "grid")
        _check_storable(self.job, ("job",))
        if self.fit:
            values = self.grid[self.fitted_field]
            if not all(type(value) in (int, float) for value in values):
                raise InputError(f"a fit needs plain numbers for {self.fitted_field}", "fit")
            check_enough(self.fit, len(set(values)), "fit")
        return self

    @property
    def fitted_field(self) -> str:
        varied = [path for path, values in self.grid.items() if len(values) > 1 and path != "seed"]
        if len(varied) != 1:
            given = ", ".join(varied) or "none"
            raise InputError(
                f"a fit needs the grid to vary one field, but it varies {given}", "fit"
            )
        return varied[0]

    def points(self) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
        """Each point's values, and its job. Points share the sweep's seed unless they set one."""
        shared = self.job | {
            "seed": self.seed if self.job.get("seed") is None else self.job["seed"]
        }
        if isinstance(shared.get("network"), str):
            shared["network"] = {"name": shared["network"]}
        for combination in product(*self.grid.values()):
            values, job = dict(zip(self.grid, combination, strict=True)), shared
            for path, value in values.items():
                keys = [name or int(index) for name, index in _KEY.findall(path)]
                job = _with(job, keys, value, path)
            yield values, job


def first_job(stored_spec: Mapping[str, Any]) -> dict[str, Any]:
    """The job of a stored sweep's first point, without checking the sweep again."""
    _, job = next(SweepJob.model_construct(**stored_spec).points())
    return job


def _check_storable(node: Any, place: tuple[str | int, ...]) -> None:
    """Refuse what a database cannot store. No point checks a value that the grid replaces."""
    if isinstance(node, dict | list):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            _check_storable(key, place)
            _check_storable(value, (*place, key))
    elif isinstance(node, int | float) and not abs(node) <= limits.SEED:
        raise InputError("this number is too large, or not finite", field_path(place))
    elif isinstance(node, str) and node != node.encode(errors="replace").decode():
        raise InputError("this text is not valid Unicode", field_path(place))


def _with(node: Any, keys: list[str | int], value: Any, path: str) -> Any:
    """A copy of `node` that has `value` at the end of `keys`."""
    if not keys:
        return value
    key, *rest = keys
    if isinstance(key, str) and isinstance(node, dict | None):
        return (node or {}) | {key: _with((node or {}).get(key), rest, value, path)}
    if isinstance(key, int) and isinstance(node, list) and key < len(node):
        return [*node[:key], _with(node[key], rest, value, path), *node[key + 1 :]]
    raise InputError(f"the job has no place for {key!r} on this path", f"grid.{path}")


class Point(Document):
    values: dict[str, Any]
    """The point's value of each field of the grid."""
    result: dict[str, Any] | None = None
    value: float | None = None
    """The one number that a list of jobs would show for it."""
    error: str | None = None


class SweepResult(Document):
    points: list[Point]
    fit: FitResult | None = None
