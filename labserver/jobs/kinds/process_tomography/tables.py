"""The trials' epochs and final values, and the learned unitary."""

from collections.abc import Iterator

from labserver.jobs.kinds.process_tomography import LOSS
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, learning_tables, matrix_table
from labserver.specs.process_tomography import ProcessTomographyJob, ProcessTomographyResult


def tables(stored: StoredJob[ProcessTomographyJob, ProcessTomographyResult]) -> Iterator[Table]:
    yield from learning_tables(stored, stored.result.runs if stored.has_result else [], LOSS)
    if stored.has_result:
        yield matrix_table("unitary", stored.result.unitary)
