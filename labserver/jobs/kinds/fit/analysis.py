"""A model fitted to points, as a result: for a `fit` job, and for a sweep's `fit`."""

from collections.abc import Callable
from math import tau

import numpy as np

from labserver.chip.fitting.curves import damped_oscillation, decay, oscillation
from labserver.chip.fitting.error_bars import weighted_fit
from labserver.chip.fitting.least_squares import Fit
from labserver.chip.fitting.peaks import spectral_line
from labserver.chip.fitting.residuals import Signal
from labserver.chip.fitting.resonator import notch, reflection, transmission
from labserver.chip.fitting.values import PoorFitError
from labserver.quantum.algebra import Real
from labserver.specs.calibrate import Measured, Plot, Series
from labserver.specs.fit import FitResult, ModelName

_MODELS: dict[ModelName, Callable[[Real, Signal, Real | None], Fit]] = {
    "decay": decay,
    "oscillation": oscillation,
    "damped_oscillation": damped_oscillation,
    "line": spectral_line,
    "resonator": notch,
    "reflection": reflection,
    "transmission": transmission,
}
_CURVE_POINTS = 500, 5000
_NAME = "measured"


def fitted(
    model: ModelName, x: Real, y: Signal, error: Real | None, labels: tuple[str, str]
) -> FitResult:
    """Fit the model. If the data support no fit, there are no values, and one warning says why."""
    views: dict[str, Callable[[Signal], Signal]] = {labels[1]: np.real}
    if np.iscomplexobj(y):
        views = {"Magnitude": np.abs, "Phase (rad)": np.angle}
    title = model.replace("_", " ").capitalize()
    plots = [
        Plot(title=title, x_label=labels[0], y_label=label, series=[_points(x, view(y), bars)])
        for (label, view), bars in zip(views.items(), (error, None), strict=False)
    ]
    try:
        with np.errstate(all="ignore"):
            found, error = weighted_fit(_MODELS[model], x, y, error)
    except (PoorFitError, np.linalg.LinAlgError) as reason:
        return FitResult(model=model, values={}, warnings=[str(reason)], plots=plots)
    fine = np.linspace(x.min(), x.max(), np.clip(8 * len(x), *_CURVE_POINTS))
    curve = found.curve(fine)
    # Of IQ, a model may have fitted only the magnitude.
    is_iq = np.iscomplexobj(curve)
    for plot, view in zip(plots if is_iq else plots[:1], views.values(), strict=False):
        plot.series.append(
            Series(name=_NAME, style="line", x=fine.tolist(), y=view(curve).tolist())
        )
    if is_iq:
        _unwrap(*plots[1].series)
        misses, label = np.abs(y - found.curve(x)), "Distance from the fit"
    else:
        misses, label = np.array(plots[0].series[0].y) - found.curve(x), "Measured less fitted"
    series = [_points(x, misses, error)]
    plots.append(Plot(title="Residuals", x_label=labels[0], y_label=label, series=series))
    values = {name: Measured(**each._asdict()) for name, each in found.values.items()}
    return FitResult(model=model, values=values, warnings=list(found.warnings), plots=plots)


def _unwrap(points: Series, curve: Series) -> None:
    """Make the curve's phase continuous, and put each point on the turn nearest to it."""
    curve.y[:] = np.unwrap(curve.y).tolist()
    turns = np.round((np.interp(points.x, curve.x, curve.y) - points.y) / tau)
    points.y[:] = (points.y + tau * turns).tolist()


def _points(x: Real, y: Real, error: Real | None) -> Series:
    bars = None if error is None else error.tolist()
    return Series(name=_NAME, style="points", x=x.tolist(), y=y.tolist(), error=bars)
