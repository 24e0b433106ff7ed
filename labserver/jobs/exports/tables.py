"""The tables that a job offers, and which of them a file holds."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from labserver.errors import ConflictError, InputError
from labserver.jobs import kinds
from labserver.jobs.reports.stored import AnyStoredJob, single_numbers
from labserver.jobs.reports.tables import Table, table
from labserver.specs.base import Document

DETAIL_NUMBERS = 1_000_000
"""The most that a table of details may hold, to be in a file of all tables."""


class OfferedTable(Document):
    name: str
    about: str
    axes: list[str]
    """The columns that tell one row from another."""


def offered(stored: AnyStoredJob) -> list[OfferedTable]:
    """The main table first. Empty if the job has no numbers yet."""
    with suppress(ConflictError):
        return [OfferedTable(name=t.name, about=t.about, axes=list(t.axes)) for t in _every(stored)]
    return []


def one_table(stored: AnyStoredJob, name: str | None) -> Table:
    """The table of this name, or else the main one."""
    names = []
    for each in _every(stored):
        if name in (None, each.name):
            return each
        names.append(each.name)
    raise InputError(f"job {stored.job.id} has {', '.join(names)}; got {name!a:.60}", "table")


def tables_in_file(stored: AnyStoredJob, name: str | None) -> tuple[list[Table], dict[str, str]]:
    """The table of this name, or else all; and a note of any that are too large to be among all."""
    if name is not None:
        return [one_table(stored, name)], {}
    kept, left_out = [], []
    for each in _every(stored):
        if each.is_detail and not each.holds_at_most(DETAIL_NUMBERS):
            left_out.append(each.name)
        else:
            kept.append(each)
    note = f"{', '.join(left_out)}: too large to be included; export each with the option table"
    return kept, {"tables_left_out": note} if left_out else {}


def _every(stored: AnyStoredJob) -> Iterator[Table]:
    yield from kinds.tables(stored)
    rows = ({"field": name, "field_value": n} for name, n in _numbers(stored.job.result or {}))
    if summary := table("summary", ("field",), rows, about="The result's single numbers"):
        yield summary


def _numbers(document: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    """Those of the result and of its reports. Counts and expectations have tables of their own."""
    for name, number in single_numbers(document).items():
        # With no degrees of freedom nothing was tested, whatever the stored p-value.
        if name != "p_value" or document["degrees_of_freedom"] > 0:
            yield prefix + name, number
    for name in ("baselines", "goodness_of_fit", "chip"):
        yield from _numbers(document[name], f"{name}.") if document.get(name) else ()
