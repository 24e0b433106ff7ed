"""The elements of each output."""

from collections.abc import Iterator

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, matrix_rows, qubits_label, table
from labserver.specs.predict import PredictJob, PredictResult


def tables(stored: StoredJob[PredictJob, PredictResult]) -> Iterator[Table]:
    about = "Each class's probability for each input, and the input's label: its likeliest class"
    yield table("classes", ("input", "class"), _class_rows(stored.result), about=about)
    if stored.result.windows:
        yield _windows(stored.result)
        return
    outputs, errors = stored.result.outputs, stored.result.output_errors
    rows = (
        {"input": index} | row
        for index, rho in enumerate(outputs)
        for row in matrix_rows(rho=rho, rho_error=errors[index] if errors else None)
    )
    yield table(
        "outputs", ("input", "row", "column"), rows, about="The density matrix of each output"
    )


def _class_rows(result: PredictResult) -> Iterator[dict[str, object]]:
    errors = result.probability_errors
    for index, label in enumerate(result.labels or ()):
        for given, chance in enumerate((result.probabilities or [])[index]):
            row = {"input": index, "class": given, "probability": chance}
            yield row | {"probability_error": errors and errors[index][given], "label": label}


def _windows(result: PredictResult) -> Table:
    errors, names = result.window_errors, list(map(qubits_label, result.windows or ()))
    rows = (
        {"input": index, "window": names[place]} | row
        for index, states in enumerate(result.window_outputs or ())
        for place, rho in enumerate(states)
        for row in matrix_rows(rho=rho, rho_error=errors[index][place] if errors else None)
    )
    about = "The density matrix of each window of each output"
    return table("outputs", ("input", "window", "row", "column"), rows, about=about)
