"""The elements of each output."""

from collections.abc import Iterator

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, matrix_rows, table
from labserver.specs.predict import PredictJob, PredictResult


def tables(stored: StoredJob[PredictJob, PredictResult]) -> Iterator[Table]:
    outputs, errors = stored.result.outputs, stored.result.output_errors
    rows = (
        {"input": index} | row
        for index, rho in enumerate(outputs)
        for row in matrix_rows(rho=rho, rho_error=errors[index] if errors else None)
    )
    yield table(
        "outputs", ("input", "row", "column"), rows, about="The density matrix of each output"
    )
