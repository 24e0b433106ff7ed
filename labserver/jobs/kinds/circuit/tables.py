"""A circuit's shots, state and counts."""

from collections.abc import Iterator
from typing import Any

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, count_rows, ket, matrix_table, table
from labserver.quantum.pauli import pauli_expectations, pauli_labels
from labserver.specs.circuit import CircuitJob, CircuitResult
from labserver.specs.values import decode_array

_MOST_QUBITS_FOR_PAULIS = 4


def tables(stored: StoredJob[CircuitJob, CircuitResult]) -> Iterator[Table]:
    result = stored.result
    if result.iq:
        units, about = {"i": "V", "q": "V"}, "Each shot's point in the IQ plane"
        yield table("iq", ("shot", "bit"), _iq_rows(result.iq), units=units, about=about)
    about = "The density matrix, beside the ideal one"
    states = {"rho": result.rho, "rho_error": result.rho_error, "ideal_rho": result.ideal_rho}
    if result.rho:
        yield matrix_table("rho", about, **states)
    counts, ideal = result.counts or {}, result.ideal or {}
    # An outcome that should have come, and never did, has a row too.
    rows = (
        {"outcome": ket(bits), "counts": counts.get(bits, 0), "ideal_probability": ideal.get(bits)}
        for bits in (dict.fromkeys([*counts, *ideal]) if counts else ())
    )
    yield table("counts", ("outcome",), rows, about="Each outcome's count and ideal probability")
    rows_by_setting, about = count_rows(result.setting_counts or {}), "The counts in each setting"
    yield table("counts", ("setting", "outcome"), rows_by_setting, about=about)
    about = "The Pauli expectations of the state and of the ideal one"
    yield table("expectations", ("pauli",), _pauli_rows(result), about=about)


def _iq_rows(iq: dict[str, list[list[float]]]) -> Iterator[dict[str, Any]]:
    for shot, parts in enumerate(zip(iq["re"], iq["im"], strict=True)):
        for bit, (i_v, q_v) in enumerate(zip(*parts, strict=True)):
            yield {"shot": shot, "bit": bit, "i": i_v, "q": q_v}


def _pauli_rows(result: CircuitResult) -> Iterator[dict[str, Any]]:
    if not result.rho or len(result.rho["re"]) > 2**_MOST_QUBITS_FOR_PAULIS:
        return
    states = {"expectation": result.rho, "ideal_expectation": result.ideal_rho}
    columns = {name: pauli_expectations(decode_array(rho)) for name, rho in states.items() if rho}
    for index, label in enumerate(pauli_labels(len(result.rho["re"]).bit_length() - 1)[1:]):
        yield {"pauli": label} | {name: float(cells[index]) for name, cells in columns.items()}
