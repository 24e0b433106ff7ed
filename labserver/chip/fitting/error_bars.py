"""Error bars of zero, which would give their points all of a fit's weight."""

from collections.abc import Callable

import numpy as np

from labserver.chip.fitting.least_squares import Fit
from labserver.chip.fitting.residuals import Signal
from labserver.quantum.algebra import Real

_GAP = 100
"""Bars that are this many times smaller than all the others stand for zero."""
_REFITS = 2


def weighted_fit(
    model: Callable[[Real, Signal, Real | None], Fit], x: Real, y: Signal, error: Real | None
) -> tuple[Fit, Real | None]:
    """Fit a model, replacing error bars of zero. Returns the fit and the bars that it used."""
    if error is None:
        return model(x, y, None), None
    shots = _binomial_shots(y, error)
    if shots and (error[np.isin(y, (0, 1))] < 0.5 / (shots + 2)).any():
        # Bars from the measured shares favour points that fell near 0 or 1; the curve's do not.
        found = model(x, y, _binomial_error(y, shots))
        for _ in range(_REFITS):
            error = _binomial_error(found.curve(x), shots)
            found = model(x, y, error)
        return found, error
    least = _least_real_bar(error)
    count, raised = int(np.sum(error < least)), np.maximum(error, least)
    found = model(x, y, raised)
    if count:
        found = found.warned(
            f"y_error is zero or nearly so at {count} of {len(x)} points, which would decide the "
            f"fit alone; they were given the smallest of the other bars, {least:.3g}"
        )
    return found, raised


def _binomial_shots(y: Signal, error: Real) -> float | None:
    """The n for which the bars are sqrt(y (1 - y) / n), if there is one."""
    if np.iscomplexobj(y) or y.min() < 0 or y.max() > 1:
        return None
    inside = (y > 0) & (y < 1)
    if inside.sum() < 3 or not error[inside].all():
        return None
    each = (y * (1 - y))[inside] / error[inside] ** 2
    shots = float(np.median(each))
    # The bars may have been rounded to two digits.
    return shots if np.allclose(each, shots, rtol=0.15) else None


def _binomial_error(share: Real, shots: float) -> Real:
    """The error by Laplace's rule of succession, which is above zero even if all shots agree."""
    smoothed = (np.clip(share, 0, 1) * shots + 1) / (shots + 2)
    return np.asarray(np.sqrt(smoothed * (1 - smoothed) / (shots + 2)))


def _least_real_bar(error: Real) -> float:
    bars = np.unique(error)
    above_gaps = bars[1:][bars[1:] >= _GAP * bars[:-1]]
    # A few huge bars are a way to leave points out, and do not make the others zero.
    real = [bar for bar in above_gaps if np.sum(error >= bar) > len(error) / 2]
    return float(max(real, default=bars[bars > 0][0]))
