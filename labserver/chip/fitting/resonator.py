"""A resonator beside a feed line: a notch in the transmission.

Any resonance draws a circle in the IQ plane, and `_circle` fits that. How the resonator is coupled
only decides what the circle's size means, which is `_as_notch`'s part.
"""

from contextlib import suppress
from math import tau

import numpy as np
from scipy.ndimage import uniform_filter1d

from labserver.chip.fitting.least_squares import (
    Fit,
    best_fit,
    fit,
    linear,
    span,
    stands_out,
    typical_step,
)
from labserver.chip.fitting.residuals import Signal
from labserver.chip.fitting.values import PoorFitError, require
from labserver.quantum.algebra import Complex, Real

_WIDTHS = 10
_CENTRES = 6
_RIPPLE = 0.025
"""The share of the signal's range that standing waves on any feed line leave as residuals."""
_DEEPEST = 1.1
"""A notch's depth has a real part of at most 1, and a reflection's of 2. This allows for ripple."""
_MOST_DB = 200


def resonator(x: Real, y: Signal, error: Real | None = None) -> Fit:
    """background exp(-2 pi i delay x) (1 - depth exp(i skew) / (1 + 2 i (x - frequency) / width))

    This is the model of Khalil et al. (J. Appl. Phys. 111, 054510), on a background that may
    slope. The phase may turn either way. A real `y` is the magnitude. If only the magnitude of a
    complex `y` shows a resonance, that is fitted, and the curve is real.
    """
    found = _iq(x, y, error) if np.iscomplexobj(y) else _magnitude(x, y, error)
    if found["width"].value < typical_step(x):
        found = found.warned("the resonance is narrower than the steps between the points")
    if x.min() <= 0:
        found = found.warned("x is not the absolute frequency, so the quality factors mean nothing")
    return _as_notch(found.tolerating(_RIPPLE))


def _as_notch(circle: Fit) -> Fit:
    def named(
        frequency: float, width: float, real: float, imaginary: float, *delay: float
    ) -> dict[str, float]:
        loaded_q, depth = abs(frequency / width), np.hypot(real, imaginary)
        values = {"frequency": frequency, "loaded_q": loaded_q, "coupling_q": loaded_q / depth}
        return values | {"width": width, "depth": depth} | ({"delay": delay[0]} if delay else {})

    real, error = circle["real"]
    if real < 0 or np.hypot(real, circle["imaginary"].value) > 2.5:
        circle = circle.warned("this is a peak and no notch, so coupling_q and depth mean nothing")
    elif real > _DEEPEST + 3 * error:
        circle = circle.warned(
            "the circle is too large for a notch, as an overcoupled resonator's is in reflection; "
            "if this is a reflection, the coupling Q is twice coupling_q"
        )
    return circle.recast(named)


def _iq(x: Real, y: Complex, error: Real | None) -> Fit:
    """The fit of I and Q, unless the magnitude alone lies far closer to its own fit."""
    try:
        found = _circle(x, y, error)
    except PoorFitError:
        return _without_phase(x, y, error)
    if found.miss > _RIPPLE:
        with suppress(PoorFitError):
            alone = _without_phase(x, y, error)
            if 3 * alone.misfit / alone.freedom < found.misfit / found.freedom:
                return alone
    return found


def _without_phase(x: Real, y: Complex, error: Real | None) -> Fit:
    found = _circle(x, np.abs(y), error)
    return found.warned("the phase follows no resonance, so the magnitude alone was fitted")


def _magnitude(x: Real, y: Real, error: Real | None) -> Fit:
    """The fit of a linear magnitude, with a warning if it looks like one in decibels."""
    span(x, y, 10)
    advice = "give decibels as magnitude_db, or head their column dB"
    require((y >= 0).all(), f"a real y is the linear magnitude, but this one is negative; {advice}")
    try:
        found = _circle(x, y, error)
    except PoorFitError as reason:
        low, middle, high = np.quantile(y, [0, 0.5, 1])
        require(high - middle < 3 * (middle - low), f"this is a peak and no notch, and {reason}")
        raise
    if y.max() < _MOST_DB:
        with suppress(PoorFitError):
            as_db = 20 * np.log10(_circle(x, 10 ** (y / 20), None).curve(x))
            # Both fits have as many parameters, so this compares their likelihoods.
            gain = np.sum((y - found.curve(x)) ** 2) / np.sum((y - as_db) ** 2)
            if gain > max(1.5, np.exp(14 / found.freedom)):
                return found.warned(f"y fits far better as decibels than as it stands; {advice}")
    return found


def _circle(x: Real, y: Signal, error: Real | None) -> Fit:
    """The frequency, the width, the real and imaginary parts of the depth, and for IQ the delay."""
    extent, order = span(x, y, 10), np.argsort(x)
    middle = float(x.min() + extent / 2)
    x, y, error = x[order], y[order], None if error is None else error[order]
    is_complex, size = np.iscomplexobj(y), float(np.abs(y).max())

    def scaled(at: Real) -> Real:
        return (at - middle) / extent

    # The dip is not taken relative to the background, since a peak may have no background.
    def curve(at: Real, *parameters: float) -> Signal:
        centre, width, dip_i, dip_q, slope, level_i, *rest = parameters
        (level_q, turns), u = rest or (0, 0), scaled(at)
        shape = level_i + 1j * level_q - (dip_i + 1j * dip_q) * _pole(u, centre, width)
        signal = size * (1 + slope * u) * shape
        return _undelayed(u, signal, -turns) if is_complex else np.abs(signal)

    def attempt(*start: float) -> Fit:
        names = "centre", "width", "dip_i", "dip_q", "slope", "level_i", "level_q", "turns"
        scales = [start[1], start[1], *[1.0] * (len(start) - 2)]
        return fit(curve, x, y, error, dict(zip(names, start, strict=False)), scales)

    def named(*parameters: float) -> dict[str, float]:
        centre, width, dip_i, dip_q, _, level_i, *rest = parameters
        level_q, turns = rest or (0, 0)
        depth = (dip_i + 1j * dip_q) / (level_i + 1j * level_q)
        # Real parts d and 2 - d give the same magnitude. The smaller is a notch's.
        real = depth.real if is_complex else min(depth.real, 2 - depth.real)
        values = {"frequency": middle + centre * extent, "width": abs(width) * extent}
        values |= {"real": real, "imaginary": depth.imag}
        return values | ({"delay": turns / extent} if is_complex else {})

    u = scaled(x)
    delays = _delays(u, y) if is_complex else [0.0]
    ways = (1, -1) if is_complex else (1,)
    starts = sorted(_start(u, y / size, turns, way) for turns in delays for way in ways)
    found = best_fit(attempt, (start for misfit, start in starts[:2] if misfit <= 2 * starts[0][0]))
    plain = min(linear([u**0, u], _undelayed(u, y, turns), error)[0] for turns in delays)
    is_clear = stands_out(found, plain, error is not None, extra=4, tries=10 * len(x))
    require(is_clear, "no resonance stands out of the noise")
    centre, width = found["centre"].value, abs(found["width"].value)
    require(abs(centre) < 0.5 and width < 1, "no resonance lies within the window")
    circle = found.recast(named)
    require(len(circle.values) == 4 + is_complex, "the data do not determine the fit")
    return circle


def _delays(u: Real, y: Complex) -> list[float]:
    """Two guesses of the cable delay, in turns across the window: from the ends, and from all."""
    phases, quarter = np.unwrap(np.angle(y)), max(3, len(u) // 4)
    ends = (slice(None, quarter), slice(-quarter, None))
    slopes = [linear([u[end] ** 0, u[end]], phases[end], None)[1][1] for end in ends]
    rough = -float(np.mean(slopes)) / tau
    # A deep notch adds a turn of its own, or none; the strongest plane wave is not misled by it.
    tried = rough + np.linspace(-3, 3, 121)
    return [rough, float(max(tried, key=lambda turns: abs(_undelayed(u, y, turns).sum())))]


def _start(u: Real, y: Signal, turns: float, way: int) -> tuple[float, list[float]]:
    """The best of the notches that lie where the signal is furthest from a straight line.

    Its misfit comes first.
    """
    level, ones = _undelayed(u, y, turns), np.ones(len(u))
    away = np.abs(level - np.dot(linear([ones, u], level, None)[1], [ones, u]))
    tried = []
    for width in np.geomspace(1 / len(u), 0.5, _WIDTHS):
        smooth = uniform_filter1d(away, max(1, round(width * len(u))))
        centres = [*(u[smooth.argmax()] + width * np.linspace(-0.5, 0.5, _CENTRES - 1))]
        for centre in (*centres, u[np.abs(y).argmin()]):
            misfit, weights = linear([ones, u, _pole(u, centre, way * width)], level, None)
            tried.append((misfit, centre, way * width, weights))
    misfit, centre, width, (background, slope, dip) = min(tried, key=lambda each: each[0])
    tilt = slope / background
    # A peak has too little background to show its slope.
    tilt, dip = tilt if abs(tilt) < 1 else 0j, -dip
    if np.iscomplexobj(y):
        line = background.real, background.imag, turns - tilt.imag / tau
        return misfit, [centre, width, dip.real, dip.imag, tilt.real, *line]
    # At a depth of 1 the magnitude has a cusp, which the fit could not leave.
    dip = min(dip.real, 0.9 * abs(background))
    return misfit, [centre, width, dip, 0.0, tilt.real, abs(background)]


def _undelayed(u: Real, y: Signal, turns: float) -> Complex:
    return np.asarray(y * np.exp(1j * tau * turns * u))


def _pole(u: Real, centre: float, width: float) -> Complex:
    return np.asarray(1 / (1 + 2j * (u - centre) / width))
