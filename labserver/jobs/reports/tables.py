"""A job's numbers as tables, from which the CSV, netCDF and QCoDeS files are all written."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

from labserver.errors import ConflictError
from labserver.specs.calibrate import Plot

MAX_NUMBERS = 10_000_000
LIST_AXES = {
    "parameters": "angle",
    "gradient": "angle",
    "final_parameters": "angle",
    "test_trained": "test_state",
    "test_untrained": "test_state",
    "test_trained_errors": "test_state",
    "test_untrained_errors": "test_state",
}
"""The columns whose cells are lists, and what each list runs over."""


@dataclass
class Table:
    """Rows are read only as far as is needed, so a table that is not wanted costs little."""

    name: str
    axes: tuple[str, ...]
    """The columns that tell one row from another."""
    unread: Iterator[dict[str, Any]]
    labels: Mapping[str, str] = field(default_factory=dict)
    """Readable titles, for the columns whose names are not enough."""
    units: Mapping[str, str] = field(default_factory=dict)
    about: str = ""
    """What it holds, for the user who chooses among tables."""
    is_detail: bool = False
    """Whether a file of all tables leaves this one out when it is large."""
    beside: "Table | None" = None
    """A table along the first of these axes, whose single numbers CSV repeats on every row."""
    _cells: dict[str, list[Any]] = field(default_factory=dict, init=False)
    _rows: int = field(default=0, init=False)
    _numbers: int = field(default=0, init=False)

    def holds_at_most(self, numbers: int) -> bool:
        while self._numbers <= numbers and (row := next(self.unread, None)) is not None:
            for name, cell in row.items():
                if cell is not None and cell != []:
                    cells = self._cells.setdefault(name, [])
                    cells += [*[None] * (self._rows - len(cells)), cell]
                    self._numbers += len(cell) if isinstance(cell, list) else 1
            self._rows += 1
        return self._numbers <= numbers

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """The cells of each column that has any; a missing one is None. Raises ConflictError."""
        if not self.holds_at_most(MAX_NUMBERS):
            raise ConflictError(
                f"the table {self.name} holds over {MAX_NUMBERS:,} numbers; export the job as "
                "json, or read its epochs page by page, through the API or the Python client"
            )
        for cells in self._cells.values():
            cells += [None] * (self._rows - len(cells))
        return self._cells

    def rows(self) -> Iterator[dict[str, Any]]:
        for cells in zip(*self.columns.values(), strict=True):
            yield dict(zip(self.columns, cells, strict=True))

    def __bool__(self) -> bool:
        return not self.holds_at_most(0)


def table(
    name: str,
    axes: Iterable[str],
    rows: Iterable[dict[str, Any]],
    labels: Mapping[str, str] | None = None,
    **options: Any,
) -> Table:
    """A table of these rows. `options` are the other fields of `Table`."""
    return Table(name, tuple(axes), iter(rows), labels or {}, **options)


def matrix_rows(**matrices: Mapping[str, Any] | None) -> Iterator[dict[str, Any]]:
    """The elements of matrices of one size, in columns such as `rho_re` and `rho_re_error`."""
    named = {
        f"{name.removesuffix('_error')}_{part}{'_error' * name.endswith('_error')}": matrix
        for name, parts in matrices.items()
        for part, matrix in (parts or {}).items()
    }
    for i, j in product(range(len(next(iter(named.values()), ()))), repeat=2):
        yield {"row": i, "column": j} | {name: matrix[i][j] for name, matrix in named.items()}


def matrix_table(name: str, about: str, **matrices: Mapping[str, Any] | None) -> Table:
    return table(name, ("row", "column"), matrix_rows(**matrices), about=about)


def count_rows(by_setting: Mapping[str, Mapping[str, float]]) -> Iterator[dict[str, Any]]:
    for setting, counts in by_setting.items():
        for outcome, count in counts.items():
            yield {"setting": setting, "outcome": ket(outcome), "counts": count}


def ket(outcome: str) -> str:
    """An outcome as a ket, because a spreadsheet would turn 01 into 1."""
    return f"|{outcome}>"


def plots_table(plots: Iterable[tuple[str | None, Sequence[Plot]]]) -> Table:
    """Everything that these plots draw. Each list of plots comes with what it is of."""
    rows = (
        {"plot_of": subject, "plot": plot.title, "x_label": plot.x_label, "y_label": plot.y_label}
        | row
        for subject, each in plots
        for plot in each
        for row in _plot_rows(plot)
    )
    numbered = ({"sample": index} | row for index, row in enumerate(rows))
    about = "Every plotted point, with its error bar, and the fitted curves"
    return table("plots", ("sample",), numbered, about=about, is_detail=True)


def _plot_rows(plot: Plot) -> Iterator[dict[str, Any]]:
    for series in plot.series:
        shared = {"series": series.name, "style": series.style}
        for index, (x, y) in enumerate(zip(series.x, series.y, strict=True)):
            error = series.error[index] if series.error else None
            yield shared | {"plot_x": x, "plot_y": y, "plot_error": error}
    if heat := plot.heat_map:
        for y_tick, row in zip(heat.y, heat.z, strict=True):
            for x_tick, z in zip(heat.x, row, strict=True):
                place = _tick("x", x_tick) | _tick("y", y_tick)
                yield {"series": heat.label, "style": "map", **place, "plot_z": z}


def _tick(axis: str, tick: object) -> dict[str, Any]:
    """Names have a column of their own, since a column holds either text or numbers."""
    return {f"plot_{axis}_name" if isinstance(tick, str) else f"plot_{axis}": tick}


def qubits_label(qubits: Sequence[int]) -> str:
    """With a letter, or a spreadsheet would take it for a date."""
    return " ".join(f"q{qubit}" for qubit in qubits)
