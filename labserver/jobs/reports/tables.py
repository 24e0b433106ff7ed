"""A job's numbers as tables, from which the CSV, netCDF and QCoDeS files are all written."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from labserver.errors import ConflictError
from labserver.jobs.reports.stored import AnyStoredJob, single_numbers
from labserver.specs.process_tomography import Trial
from labserver.specs.train_result import Run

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
    """The cells of each column, by its name. A missing cell is None."""
    labels: Mapping[str, str]
    """Readable titles, for the columns whose names are not enough."""
    units: Mapping[str, str] = field(default_factory=dict)

    def rows(self) -> Iterator[dict[str, Any]]:
        for cells in zip(*self.columns.values(), strict=True):
            yield dict(zip(self.columns, cells, strict=True))

    def __len__(self) -> int:
        return len(self.columns.get(self.axes[0], ()))


def table(
    name: str,
    axes: Iterable[str],
    rows: Iterable[dict[str, Any]],
    labels: dict[str, str] | None = None,
) -> Table:
    """A table of these rows, without empty columns. Raises ConflictError if it is too large."""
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


def learning_tables(
    stored: AnyStoredJob,
    runs: Sequence[Run | Trial],
    quantity: str,
    beside_each_run: Mapping[str, float | None] | None = None,
) -> Iterator[Table]:
    epochs = (epoch.model_dump(mode="json", include=_OF_AN_EPOCH) for epoch in stored.epochs())
    yield table("epochs", ("run", "epoch"), epochs, {"value": quantity})
    rows = (_run_row(*each) | dict(beside_each_run or {}) for each in enumerate(runs))
    yield table("runs", ("run",), rows, {"final": quantity})


def matrix_table(
    name: str, parts: Mapping[str, Any], errors: Mapping[str, Any] | None = None
) -> Table:
    named = {f"{name}_{part}": matrix for part, matrix in parts.items()}
    named |= {f"{name}_{part}_error": matrix for part, matrix in (errors or {}).items()}
    cells = product(range(len(parts["re"])), repeat=2)
    rows = ({"row": i, "column": j} | {k: m[i][j] for k, m in named.items()} for i, j in cells)
    return table(name, ("row", "column"), rows)


def _run_row(index: int, run: Run | Trial) -> dict[str, Any]:
    figures = {
        name: figure for name, figure in single_numbers(dict(run)).items() if name != "shots"
    }
    row = {"run": index} | figures | {"total_shots": run.shots, "final_parameters": run.parameters}
    test = run.test if isinstance(run, Run) else None
    return row | {f"test_{name}": scores for name, scores in test or ()}
