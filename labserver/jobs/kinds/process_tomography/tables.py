"""The trials' epochs and final values, the learned unitary, and the measured outputs."""

from collections.abc import Iterator

from labserver.jobs.kinds.process_tomography import LOSS
from labserver.jobs.reports.run_tables import learning_tables, run_row
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, count_rows, matrix_rows, matrix_table, table
from labserver.specs.process_tomography import (
    MeasuredOutput,
    ProcessTomographyJob,
    ProcessTomographyResult,
    Trial,
)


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
        if result.chip:
            yield from _measured(result.chip.outputs)


def _measured(outputs: list[MeasuredOutput]) -> Iterator[Table]:
    states = (
        {"input": index} | row | {"input_state": output.input}
        for index, output in enumerate(outputs)
        for row in matrix_rows(rho=output.rho)
    )
    about = "The measured output of each training input, and then of each validation input"
    yield table("outputs", ("input", "row", "column"), states, about=about)
    counts = (
        {"input": index} | row
        for index, output in enumerate(outputs)
        for row in count_rows(output.setting_counts)
    )
    about = "The raw counts that those outputs were fitted to"
    yield table("counts", ("input", "setting", "outcome"), counts, about=about)
