"""A job's main table, as CSV."""

import csv
import io
import re
from typing import Any

from labserver.jobs import kinds
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.jobs.reports.tables import LIST_AXES

_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")
"""Where a cell could start with a formula: some locales split a row at semicolons."""


def write_csv(stored: AnyStoredJob) -> bytes:
    table, job = next(kinds.tables(stored)), stored.job
    columns: dict[str, list[Any]] = {}
    for name, cells in table.columns.items():
        if name not in LIST_AXES:
            columns[name] = cells
        elif name != "gradient":
            for index in range(max(len(cell or ()) for cell in cells)):
                columns[f"{name}_{index}"] = [cell[index] if cell else None for cell in cells]
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow([*columns, "job", "job_name", "source"])
    for row in zip(*columns.values(), strict=True):
        writer.writerow(map(_inert, [*row, job.id, job.name, stored.job.source]))
    text = stream.getvalue()
    # Excel needs the mark to read UTF-8, and scripts are better off without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _inert(cell: Any) -> Any:
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell
