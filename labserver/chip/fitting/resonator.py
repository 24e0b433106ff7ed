"""A resonator: beside a feed line, at the end of one, or between two.

Each draws a `circle`. How the resonator is coupled decides what the circle's size means. A real `y`
is the magnitude. If only the magnitude of a complex `y` shows a resonance, that is fitted, and the
curve is real.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from labserver.chip.fitting.circle import circle
from labserver.chip.fitting.least_squares import Fit, span, typical_step
from labserver.chip.fitting.peaks import root_of_peak
from labserver.chip.fitting.residuals import Signal
from labserver.chip.fitting.values import PoorFitError, require
from labserver.quantum.algebra import Complex, Real

_Shape: TypeAlias = Callable[[Real, Real, Real | None], Fit]
"""A fit of the magnitude."""

_RIPPLE = 0.025
"""The share of the signal's range that standing waves on any feed line leave as residuals."""
_DEEPEST = 1.1
"""The real part of a depth is at most that of a lossless resonator. This allows for ripple."""
_MOST_DB = 200
_TRY_TRANSMISSION = "A resonator between two ports is the model transmission"


def resonator(x: Real, y: Signal, error: Real | None = None) -> Fit:
    """A notch in a feed line's transmission, as the calibration needs it: without internal_q."""
    return _coupled(_as_notch(_resonance(x, y, error, _dip)), 1, has_loss=False)


def notch(x: Real, y: Signal, error: Real | None = None) -> Fit:
    """A notch, whose depth is loaded_q / coupling_q."""
    found = _as_notch(_resonance(x, y, error, _dip))
    if _is_peak(found) or _is_too_deep(found, 1):
        return _coupled(found, 1, has_loss=False)
    return _with_loss(found, 1)


def reflection(x: Real, y: Signal, error: Real | None = None) -> Fit:
    """A reflection from the resonator's only port, whose depth is 2 loaded_q / coupling_q."""
    found = _resonance(x, y, error, _dip)
    if _is_peak(found) or _is_too_deep(found, 2):
        doubt = "this is no reflection, so coupling_q and depth mean nothing"
        return _coupled(found.warned(f"{doubt}. {_TRY_TRANSMISSION}"), 2, has_loss=False)
    if "delay" not in found.values:
        found = found.warned(
            "the magnitude does not tell coupling_q from internal_q. The resonator was taken to "
            "be undercoupled; if it is overcoupled, exchange the two"
        )
    return _with_loss(found, 2)


def transmission(x: Real, y: Signal, error: Real | None = None) -> Fit:
    """A peak through two ports, with any leakage. Its height is in no known unit, and is unused."""
    found = _resonance(x, y, error, root_of_peak)
    *ends, centre = np.abs(found.curve(np.array([x.min(), x.max(), found["frequency"].value])))
    if centre < min(ends):
        found = found.warned(
            "this is a dip, of which the models resonator and reflection tell more"
        )
    return found.recast(lambda f, w, *_: {"frequency": f, "loaded_q": abs(f / w), "width": w})


def _as_notch(found: Fit) -> Fit:
    if _is_peak(found):
        doubt = "this is a peak and no notch, so coupling_q and depth mean nothing"
        return found.warned(f"{doubt}. {_TRY_TRANSMISSION}")
    if _is_too_deep(found, 1):
        return found.warned(
            "the circle is too large for a notch, as an overcoupled resonator's is in reflection; "
            "if this is a reflection, use the model reflection"
        )
    return found


def _is_peak(found: Fit) -> bool:
    real, imaginary = found["real"].value, found["imaginary"].value
    return bool(real < 0 or np.hypot(real, imaginary) > 2.5)


def _is_too_deep(found: Fit, lossless: int) -> bool:
    real, error = found["real"]
    return real > _DEEPEST * lossless + 3 * error


def _with_loss(found: Fit, lossless: int) -> Fit:
    """The quality factors, with the internal one if the data tell the loss from none."""
    real, error = found["real"]
    if lossless - real > 3 * error:
        return _coupled(found, lossless, has_loss=True)
    loaded_q = abs(found["frequency"].value / found["width"].value)
    least = loaded_q * lossless / (max(0, lossless - real) + 2 * error or 1e-300)
    doubt = f"the loss is too small to show, so there is no internal_q; it is over {least:.2g}"
    return _coupled(found.warned(doubt), lossless, has_loss=False)


def _coupled(found: Fit, lossless: int, *, has_loss: bool) -> Fit:
    """The circle as quality factors. `lossless` is the depth of a resonator without loss."""

    def named(
        frequency: float, width: float, real: float, imaginary: float, *delay: float
    ) -> dict[str, float]:
        loaded_q, depth = abs(frequency / width), np.hypot(real, imaginary)
        values = {"frequency": frequency, "loaded_q": loaded_q}
        values["coupling_q"] = lossless * loaded_q / depth
        if has_loss:
            # Only the real part of 1 / coupling_q is a loss: Khalil et al.'s diameter correction.
            values["internal_q"] = loaded_q / (1 - real / lossless)
        return values | {"width": width, "depth": depth} | ({"delay": delay[0]} if delay else {})

    return found.recast(named)


def _resonance(x: Real, y: Signal, error: Real | None, shape: _Shape) -> Fit:
    found = _iq(x, y, error, shape) if np.iscomplexobj(y) else _magnitude(x, y, error, shape)
    if found["width"].value < typical_step(x):
        found = found.warned("the resonance is narrower than the steps between the points")
    if x.min() <= 0:
        found = found.warned("x is not the absolute frequency, so the quality factors mean nothing")
    return found.tolerating(_RIPPLE)


def _iq(x: Real, y: Complex, error: Real | None, shape: _Shape) -> Fit:
    """The fit of I and Q, unless the magnitude alone lies far closer to its own fit."""

    def without_phase() -> Fit:
        doubt = "the phase follows no resonance, so the magnitude alone was fitted"
        return shape(x, np.abs(y), error).warned(doubt)

    try:
        found = circle(x, y, error)
    except PoorFitError:
        return without_phase()
    if found.miss > _RIPPLE:
        with suppress(PoorFitError):
            alone = without_phase()
            if 3 * alone.misfit / alone.freedom < found.misfit / found.freedom:
                return alone
    return found


def _magnitude(x: Real, y: Real, error: Real | None, shape: _Shape) -> Fit:
    """The fit of a linear magnitude, with a warning if it looks like one in decibels."""
    span(x, y, 10)
    advice = "give decibels as magnitude_db, or head their column dB"
    require((y >= 0).all(), f"a real y is the linear magnitude, but this one is negative; {advice}")
    found = shape(x, y, error)
    if y.max() < _MOST_DB:
        with suppress(PoorFitError):
            as_db = 20 * np.log10(shape(x, 10 ** (y / 20), None).curve(x))
            # Both fits have as many parameters, so this compares their likelihoods.
            gain = np.sum((y - found.curve(x)) ** 2) / np.sum((y - as_db) ** 2)
            if gain > max(1.5, np.exp(14 / found.freedom)):
                return found.warned(f"y fits far better as decibels than as it stands; {advice}")
    return found


def _dip(x: Real, y: Real, error: Real | None) -> Fit:
    try:
        return circle(x, y, error)
    except PoorFitError as reason:
        low, middle, high = np.quantile(y, [0, 0.5, 1])
        doubt = f"this is a peak and no notch, and {reason}. {_TRY_TRANSMISSION}"
        require(high - middle < 3 * (middle - low), doubt)
        raise
