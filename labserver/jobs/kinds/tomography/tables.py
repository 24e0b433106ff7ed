"""A fitted state, and its Pauli expectations."""

from collections.abc import Iterator

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, matrix_table, table
from labserver.specs.tomography import TomographyJob, TomographyResult


def tables(stored: StoredJob[TomographyJob, TomographyResult]) -> Iterator[Table]:
    result = stored.result
    yield matrix_table("rho", result.rho, result.rho_error)
    errors = result.expectation_errors or {}
    rows = (
        {"pauli": label, "expectation": value, "expectation_error": errors.get(label)}
        for label, value in result.expectations.items()
    )
    yield table("expectations", ("pauli",), rows)
