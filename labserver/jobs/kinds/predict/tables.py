"""The elements of each output."""

from collections.abc import Iterator

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, matrix_table, table
from labserver.specs.predict import PredictJob, PredictResult


def tables(stored: StoredJob[PredictJob, PredictResult]) -> Iterator[Table]:
    outputs, errors = stored.result.outputs, stored.result.output_errors
    rows = (
        {"input": index} | row
        for index, rho in enumerate(outputs)
        for row in matrix_table("rho", rho, errors[index] if errors else None).rows()
    )
    yield table("outputs", ("input", "row", "column"), rows)
