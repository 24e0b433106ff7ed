"""A job's numbers as tables, from which the CSV, netCDF and QCoDeS files are all written."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from labserver.errors import ConflictError
from labserver.exports.grid import grid_axes, grid_rows
from labserver.exports.record import Record, quantity, result_of, single_numbers

MAX_NUMBERS = 10_000_000
LIST_AXES = {
    "parameters": "angle",
    "gradient": "angle",
    "final_parameters": "angle",
    "test_trained": "test_state",
    "test_untrained": "test_state",
}
"""The columns whose cells are lists, and what each list runs over."""
_OF_AN_EPOCH = {
    "run",
    "epoch",
    "value",
    "error",
    "shots",
    "calibration_id",
    "created_at",
    *LIST_AXES,
}


@dataclass(frozen=True)
class Table:
    name: str
    axes: tuple[str, ...]
    """The columns that tell one row from another."""
    columns: dict[str, list[Any]]
    """By identifier. A missing cell is None."""
    labels: Mapping[str, str]
    """For people, where a column's name is not enough."""

    def __len__(self) -> int:
        return len(self.columns.get(self.axes[0], ()))


def tables(record: Record) -> list[Table]:
    """The main table comes first."""
    found = [table for table in _BY_KIND[record.job.kind](record) if table]
    if not found:
        raise ConflictError(f"job {record.job.id} is {record.job.state}, and has no numbers yet")
    return found


def _table(
    name: str,
    axes: Iterable[str],
    rows: Iterable[dict[str, Any]],
    labels: dict[str, str] | None = None,
) -> Table:
    kept, size = [], 0
    for row in rows:
        kept.append(row)
        size += sum(len(cell) if isinstance(cell, list) else 1 for cell in row.values())
        if size > MAX_NUMBERS:
            raise ConflictError(
                f"the job holds over {MAX_NUMBERS:,} numbers; "
                "read its epochs page by page, through the API or the Python client"
            )
    names = dict.fromkeys(
        key for row in kept for key, cell in row.items() if cell not in (None, [])
    )
    return Table(
        name, tuple(axes), {key: [row.get(key) for row in kept] for key in names}, labels or {}
    )


def _training(record: Record) -> Iterator[Table]:
    epochs = (epoch.model_dump(mode="json", include=_OF_AN_EPOCH) for epoch in record.epochs())
    label, result = quantity(record.job.spec), record.job.result or {}
    yield _table("epochs", ("run", "epoch"), epochs, {"value": label})
    yield _table("runs", ("run",), map(_run, enumerate(result.get("runs", ()))), {"final": label})
    if "unitary" in result:
        yield _matrix("unitary", result["unitary"])


def _run(numbered: tuple[int, dict[str, Any]]) -> dict[str, Any]:
    index, run = numbered
    figures = {name: figure for name, figure in single_numbers(run).items() if name != "shots"}
    tests = {f"test_{name}": scores for name, scores in run.get("test", {}).items()}
    final = {"total_shots": run.get("shots"), "final_parameters": run.get("parameters")}
    return {"run": index} | figures | final | tests


def _matrix(name: str, parts: dict[str, Any], errors: dict[str, Any] | None = None) -> Table:
    named = {f"{name}_{part}": matrix for part, matrix in parts.items()}
    named |= {f"{name}_{part}_error": matrix for part, matrix in (errors or {}).items()}
    cells = product(range(len(parts["re"])), repeat=2)
    rows = ({"row": i, "column": j} | {k: m[i][j] for k, m in named.items()} for i, j in cells)
    return _table(name, ("row", "column"), rows)


def _state(record: Record) -> Iterator[Table]:
    result = result_of(record.job)
    if "rho" in result:
        yield _matrix("rho", result["rho"], result.get("rho_error"))
    errors = result.get("expectation_errors", {})
    expectations = (
        {"pauli": label, "expectation": value, "expectation_error": errors.get(label)}
        for label, value in result.get("expectations", {}).items()
    )
    yield _table("expectations", ("pauli",), expectations)
    # As kets, because a spreadsheet would turn 01 into 1.
    counts = ({"outcome": f"|{o}>", "counts": n} for o, n in result.get("counts", {}).items())
    yield _table("counts", ("outcome",), counts)
    by_setting = (
        {"setting": setting, "outcome": f"|{outcome}>", "counts": count}
        for setting, row in result.get("setting_counts", {}).items()
        for outcome, count in row.items()
    )
    yield _table("counts", ("setting", "outcome"), by_setting)


def _sweep(record: Record) -> Iterator[Table]:
    labels = {axis.name: axis.label for axis in grid_axes(record.job)}
    yield _table(
        "points", labels, grid_rows(record.job), labels | {"value": quantity(record.job.spec)}
    )


def _calibration(record: Record) -> Iterator[Table]:
    values = (
        {key: routine[key] for key in ("routine", "target", "verdict")} | {"quantity": name} | found
        for routine in result_of(record.job)["routines"]
        for name, found in (routine["values"] or {None: {}}).items()
    )
    yield _table("values", ("entry",), ({"entry": i} | row for i, row in enumerate(values)))


_BY_KIND: dict[str, Callable[[Record], Iterator[Table]]] = {
    "train": _training,
    "process_tomography": _training,
    "tomography": _state,
    "circuit": _state,
    "calibrate": _calibration,
    "sweep": _sweep,
}
