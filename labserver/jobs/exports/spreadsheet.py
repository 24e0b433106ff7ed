"""One of a job's tables, as CSV."""

import csv
import io
import re
from typing import Any

from labserver.jobs.exports.tables import one_table
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.jobs.reports.tables import LIST_AXES, Table

_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")
"""Where a cell could start with a formula: some locales split a row at semicolons."""


def write_csv(stored: AnyStoredJob, name: str | None) -> bytes:
    table, job = one_table(stored, name), stored.job
    columns = _flat(table) | _beside(table)
    facts = {"job": job.id, "job_name": job.name, "source": job.source}
    if job.state != "succeeded":
        facts = {"job_state": str(job.state)} | facts
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow([*columns, *facts])
    for row in zip(*columns.values(), strict=True):
        writer.writerow(map(_inert, [*row, *facts.values()]))
    text = stream.getvalue()
    # Excel needs the mark to read UTF-8, and scripts are better off without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _flat(table: Table) -> dict[str, list[Any]]:
    """The columns, with one for each item of a list."""
    columns = {}
    for name, cells in table.columns.items():
        if name not in LIST_AXES:
            columns[name] = cells
            continue
        for index in range(max(len(cell or ()) for cell in cells)):
            columns[f"{name}_{index}"] = [cell[index] if cell else None for cell in cells]
    return columns


def _beside(table: Table) -> dict[str, list[Any]]:
    """Such as each run's final value, on all of that run's epochs."""
    if not table.beside:
        return {}
    (axis,) = table.beside.axes
    rows = {row[axis]: row for row in table.beside.rows()}
    names = (name for name in table.beside.columns if name not in (axis, *LIST_AXES))
    return {name: [rows.get(tick, {}).get(name) for tick in table.columns[axis]] for name in names}


def _inert(cell: Any) -> Any:
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell
