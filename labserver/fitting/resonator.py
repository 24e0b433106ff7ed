"""A resonator beside a feed line: a notch in the transmission."""

from math import tau

import numpy as np
from scipy.ndimage import uniform_filter1d

from labserver.fitting.least_squares import Fit, best_fit, fit, linear, span, stands_out
from labserver.fitting.residuals import Signal
from labserver.fitting.values import require
from labserver.quantum.algebra import Complex, Real

_WIDTHS = 10
_CENTRES = 6
_RIPPLE = 0.025
"""The share of the signal's range that standing waves on any feed line leave as residuals."""


def resonator(x: Real, y: Signal, error: Real | None = None) -> Fit:
    """background exp(-2 pi i delay x) (1 - depth exp(i skew) / (1 + 2 i (x - frequency) / width))

    This is the model of Khalil et al. (J. Appl. Phys. 111, 054510), on a background that may
    slope. The phase may turn either way. A real `y` is the magnitude.
    """
    extent, order = span(x, y, 10), np.argsort(x)
    middle = float(x.min() + extent / 2)
    x, y, error = x[order], y[order], None if error is None else error[order]
    is_complex, size = np.iscomplexobj(y), float(np.abs(y).max())
    require(is_complex or y.min() >= 0, "a real signal must be the magnitude, not in decibels")

    def scaled(at: Real) -> Real:
        return (at - middle) / extent

    def curve(at: Real, *parameters: float) -> Signal:
        centre, width, real, imaginary, level, slope, *turn = parameters
        u = scaled(at)
        notch = size * (level + slope * u) * (1 - (real + 1j * imaginary) * _pole(u, centre, width))
        return notch * np.exp(1j * (turn[0] - tau * turn[1] * u)) if turn else np.abs(notch)

    def attempt(*start: float) -> Fit:
        names = "centre", "width", "real", "imaginary", "level", "slope", "angle", "turns"
        scales = [start[1], start[1], *[1.0] * (len(start) - 2)]
        return fit(curve, x, y, error, dict(zip(names, start, strict=False)), scales)

    def named(
        centre: float, width: float, real: float, imag: float, *rest: float
    ) -> dict[str, float]:
        frequency, depth = middle + centre * extent, np.hypot(real, imag)
        loaded_q = abs(frequency / (width * extent))
        values = {"frequency": frequency, "loaded_q": loaded_q, "coupling_q": loaded_q / depth}
        values |= {"width": abs(width) * extent, "depth": depth}
        return values | ({"delay": rest[-1] / extent} if is_complex else {})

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
    if width < np.median(np.diff(u)):
        found = found.warned("the resonance is narrower than the steps between the points")
    if x[0] <= 0:
        found = found.warned("x is not the absolute frequency, so the quality factors mean nothing")
    return found.tolerating(_RIPPLE).recast(named)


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
    depth, tilt = -dip / (background + slope * centre), slope / background
    start = [centre, width, depth.real, depth.imag, abs(background), tilt.real * abs(background)]
    if np.iscomplexobj(y):
        return misfit, [*start, float(np.angle(background)), turns - tilt.imag / tau]
    # A depth d and 2 - d give the same magnitude. The smaller is the physical one.
    return misfit, [centre, width, min(abs(depth), 0.9), 0.0, abs(background), 0.0]


def _undelayed(u: Real, y: Signal, turns: float) -> Complex:
    return np.asarray(y * np.exp(1j * tau * turns * u))


def _pole(u: Real, centre: float, width: float) -> Complex:
    return np.asarray(1 / (1 + 2j * (u - centre) / width))
