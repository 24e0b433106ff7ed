"""The values, and their gradients."""

from collections.abc import Iterator

import numpy as np

from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.tables import Table, table
from labserver.specs.evaluate import EvaluateJob, EvaluateResult

_AXES = "input", "observable", "angle"


def tables(stored: StoredJob[EvaluateJob, EvaluateResult]) -> Iterator[Table]:
    result = stored.result
    rows = _rows("expectation", result.values, result.errors)
    yield table("values", _AXES[:2], rows, about="Each observable's value for each input")
    if result.gradients:
        rows = _rows("slope", result.gradients, result.gradient_errors)
        yield table("gradients", _AXES, rows, about="Their derivatives by each angle")


def _rows(name: str, values: object, errors: object) -> Iterator[dict[str, object]]:
    bars = None if errors is None else np.array(errors)
    for place, value in np.ndenumerate(np.array(values)):
        error = None if bars is None else float(bars[place])
        yield {**dict(zip(_AXES, place, strict=False)), name: float(value), f"{name}_error": error}
