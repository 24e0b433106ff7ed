"""The trials' epochs and final values, and the learned unitary."""

from collections.abc import Iterator

from labserver.jobs.kinds.process_tomography import LOSS
from labserver.jobs.reports.run_tables import learning_tables, run_row
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, matrix_table
from labserver.specs.process_tomography import ProcessTomographyJob, ProcessTomographyResult, Trial


def tables(stored: StoredJob[ProcessTomographyJob, ProcessTomographyResult]) -> Iterator[Table]:
    result = stored.result if stored.has_result else None
    parts = (part["trial"] for part in stored.parts().values() if "trial" in part)
    trials = result.runs if result else [Trial(curve=[], **part) for part in parts]
    leading = max(range(len(trials)), key=lambda index: trials[index].accuracy, default=None)
    best = result.best_run if result else leading
    yield from learning_tables(stored, (run_row(*each, best) for each in enumerate(trials)), LOSS)
    if result:
        about = "The learned unitary, beside the process's own or the intended one"
        intended = result.chip.intended if result.chip else None
        yield matrix_table(
            "unitary", about, unitary=result.unitary, target=result.target, intended=intended
        )
