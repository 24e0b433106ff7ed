"""A sweep's `fit`: a model of its points' values against one field of the grid."""

from collections.abc import Sequence

import numpy as np

from labserver.jobs.kinds.sweep import quantity
from labserver.jobs.kinds.sweep.grid import Axis, point_numbers
from labserver.specs.fit import FitResult
from labserver.specs.sweep import Point, SweepJob, first_job


def fit_points(spec: SweepJob, points: Sequence[Point]) -> FitResult | None:
    """Fit the points that have a value. They are weighted if all have a standard error."""
    if spec.fit is None:
        return None
    from labserver.jobs.kinds.fit.analysis import fitted

    path, kind = spec.fitted_field, first_job(dict(spec))["kind"]
    kept = [point for point in points if point.value is not None]
    x = np.array([point.values[path] for point in kept], dtype=float)
    y = np.array([point.value for point in kept], dtype=float)
    errors = [point_numbers(kind, point).get("value_error") for point in kept]
    error = np.array(errors) if all(errors) else None
    return fitted(spec.fit, x, y, error, (Axis(path, path, []).title, quantity(dict(spec))))
