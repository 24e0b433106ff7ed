"""A fitted state, with its purity and fidelity."""

import textwrap

from matplotlib.figure import Figure

from labserver.jobs.reports.states import state_figure
from labserver.jobs.reports.stored import StoredJob
from labserver.specs.tomography import TomographyJob, TomographyResult
from labserver.specs.values import decode_array

_WARNING_CHARACTERS = 110


def pages(stored: StoredJob[TomographyJob, TomographyResult]) -> list[Figure]:
    result = stored.result
    figures = (
        ("purity", result.purity, result.purity_error),
        ("root fidelity", result.fidelity, result.fidelity_error),
        ("squared", result.fidelity_squared, result.fidelity_squared_error),
    )
    title = ",   ".join(
        f"{name} {value:.4f}" + ("" if error is None else f" ± {error:.4f}")
        for name, value, error in figures
        if value is not None
    )
    if result.warnings:
        title += "\n" + textwrap.shorten(f"Warning: {result.warnings[0]}", _WARNING_CHARACTERS)
    return [state_figure(decode_array(result.rho), result.expectation_errors, title)]
