"""The circle that any resonance draws in the IQ plane, however the resonator is coupled.

background exp(-2 pi i delay x) (1 - depth / (1 + 2 i (x - frequency) / width)), with a complex
depth, is the model of Khalil et al. (J. Appl. Phys. 111, 054510). The background may slope, and the
phase may turn either way.
"""

from math import tau

import numpy as np
from scipy.ndimage import uniform_filter1d

from labserver.chip.fitting.least_squares import Fit, best_fit, fit, linear, span, stands_out
from labserver.chip.fitting.residuals import Signal
from labserver.chip.fitting.values import require
from labserver.quantum.algebra import Complex, Real

_WIDTHS = 10
_CENTRES = 6


def circle(x: Real, y: Signal, error: Real | None) -> Fit:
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
    found = found.recast(named)
    require(len(found.values) == 4 + is_complex, "the data do not determine the fit")
    return found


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
