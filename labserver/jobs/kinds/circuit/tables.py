"""A circuit's shots, state and counts."""

from collections.abc import Iterator

import numpy as np

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, matrix_table, table
from labserver.specs.circuit import CircuitJob, CircuitResult


def tables(stored: StoredJob[CircuitJob, CircuitResult]) -> Iterator[Table]:
    result = stored.result
    if result.iq:
        yield _iq_table(result.iq)
    if result.rho:
        yield matrix_table("rho", result.rho, result.rho_error)
    ideal = result.ideal or {}
    # As kets, because a spreadsheet would turn 01 into 1.
    counts = (
        {"outcome": f"|{outcome}>", "counts": count, "ideal_probability": ideal.get(outcome)}
        for outcome, count in (result.counts or {}).items()
    )
    yield table("counts", ("outcome",), counts)
    by_setting = (
        {"setting": setting, "outcome": f"|{outcome}>", "counts": count}
        for setting, row in (result.setting_counts or {}).items()
        for outcome, count in row.items()
    )
    yield table("counts", ("setting", "outcome"), by_setting)


def _iq_table(iq: dict[str, list[list[float]]]) -> Table:
    shots, bits = np.indices(np.shape(iq["re"])).reshape(2, -1).tolist()
    i_v, q_v = (np.ravel(iq[part]).tolist() for part in ("re", "im"))
    columns = {"shot": shots, "bit": bits, "i": i_v, "q": q_v}
    return Table("iq", ("shot", "bit"), columns, {}, {"i": "V", "q": "V"})
