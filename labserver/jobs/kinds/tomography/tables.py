"""A fitted state, its Pauli expectations, and the counts that it was fitted to."""

from collections.abc import Iterator

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, count_rows, matrix_table, table
from labserver.quantum.measurement import setting_label
from labserver.specs.tomography import TomographyJob, TomographyResult


def tables(stored: StoredJob[TomographyJob, TomographyResult]) -> Iterator[Table]:
    result = stored.result
    about = "The fitted density matrix"
    yield matrix_table("rho", about, rho=result.rho, rho_error=result.rho_error)
    errors = result.expectation_errors or {}
    rows = (
        {"pauli": label, "expectation": value, "expectation_error": errors.get(label)}
        for label, value in result.expectations.items()
    )
    yield table("expectations", ("pauli",), rows, about="The Pauli expectations of that state")
    counts = count_rows(_qubit_0_first(stored.spec))
    yield table("counts", ("setting", "outcome"), counts, about="The counts, with qubit 0 first")


def _qubit_0_first(spec: TomographyJob) -> dict[str, dict[str, float]]:
    order = spec.bit_order if spec.setting_order in (None, "auto") else spec.setting_order
    settings, bits = (-1 if each == "first_right" else 1 for each in (order, spec.bit_order))
    return {
        setting_label(setting[::settings]): {outcome[::bits]: n for outcome, n in counts.items()}
        for setting, counts in zip(spec.settings, spec.counts.values(), strict=True)
    }
