"""The fitted values, and each point with its residual."""

from collections.abc import Iterator

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, plots_table, table
from labserver.specs.fit import FitJob, FitResult


def tables(stored: StoredJob[FitJob, FitResult]) -> Iterator[Table]:
    result = stored.result
    yield values_table(result)
    names = ["y"] if len(result.plots) - bool(result.values) == 1 else ["magnitude", "phase_rad"]
    names += ["residual"] * bool(result.values)
    columns = {"x": result.plots[0].series[0].x}
    columns |= {name: plot.series[0].y for name, plot in zip(names, result.plots, strict=True)}
    labels = {"x": result.plots[0].x_label, "y": result.plots[0].y_label}
    rows = (
        {"point": number} | dict(zip(columns, cells, strict=True))
        for number, cells in enumerate(zip(*columns.values(), strict=True))
    )
    yield table("points", ("point",), rows, labels, about="Each fitted point, with its residual")
    yield plots_table([(None, result.plots)])


def values_table(result: FitResult, prefix: str = "") -> Table:
    """The fitted values.

    `prefix` keeps the columns' names apart from other tables' in a dataset.
    """
    rows = (
        {"quantity": name} | {prefix + column: cell for column, cell in found}
        for name, found in result.values.items()
    )
    return table("fit", ("quantity",), rows, about="The fitted values, with their errors")
