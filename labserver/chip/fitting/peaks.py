"""Lorentzian lines on a level background."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.signal import fftconvolve

from labserver.chip.fitting.least_squares import Fit, fit, linear, span, stands_out, typical_step
from labserver.chip.fitting.values import PoorFitError, Value, require
from labserver.quantum.algebra import Real

_NARROWEST_STEPS = 0.5
"""The least width of a line, in steps of x. A narrower one cannot be resolved."""
_ROUNDS = 2


def peak(x: Real, y: Real, error: Real | None = None, sign: int = 0) -> Fit:
    """The clearest line: its centre, its full width at half height, its height and the offset.

    A `sign` of 1 looks for peaks alone, and -1 for dips.
    """
    found = peaks(x, y, error, sign, most=1)
    require(bool(found), "no line stands out of the noise")
    return found[0]


def spectral_line(x: Real, y: Real, error: Real | None = None) -> Fit:
    """The clearest peak or dip, with its centre as `frequency`. A warning names any other."""
    found = peak(x, y, error)
    centre, width = found["centre"].value, found["width"].value
    others = (
        [each["centre"].value for each in peaks(x, y, error, most=4)] if found.objections else []
    )
    if places := [f"{other:.7g}" for other in others if abs(other - centre) > width]:
        found = found.warned(f"only the clearest line was fitted; see also {', '.join(places)}")
    names = "frequency", "width", "height", "offset"
    return replace(found, values=dict(zip(names, found.values.values(), strict=True)))


def root_of_peak(x: Real, y: Real, error: Real | None = None) -> Fit:
    """The `frequency` and `width` of a magnitude whose square is a peak, which leakage may skew."""
    size = float(y.max()) or 1.0
    rough = peak(x, (y / size) ** 2, sign=1)
    centre, width = rough["centre"].value, rough["width"].value

    def columns(at: Real, centre: float, width: float) -> list[Real]:
        shape = _shape(at, centre, width)
        return [shape, shape * (at - centre) / width, np.ones(len(at))]

    def curve(at: Real, centre: float, width: float, *weights: float) -> Real:
        return np.asarray(size * np.sqrt(np.abs(np.dot(weights, columns(at, centre, width)))))

    # The root has a cusp at zero, which the fit could not cross, so it starts above that.
    _, (even, odd, _) = linear(columns(x, centre, width), (y / size) ** 2, None)
    floor = (
        np.quantile(y / size, 0.1) ** 2 - np.dot([even, odd, 0], columns(x, centre, width)).min()
    )
    guess = {"frequency": centre, "width": width, "even": even, "odd": odd, "floor": floor}
    found = fit(curve, x, y, error, guess, [width, width, 1, 1, 1])
    return found.recast(lambda frequency, width, *_: {"frequency": frequency, "width": abs(width)})


def peaks(x: Real, y: Real, error: Real | None = None, sign: int = 0, most: int = 8) -> list[Fit]:
    """Every line that stands out of the noise, the clearest first, each as `peak` gives it."""
    span(x, y, 6)
    order = np.argsort(x)
    x, y, error = x[order], y[order], None if error is None else error[order]
    # Lines that are not yet found count as noise, so all are found before any is judged.
    lines: list[Fit] = []
    with suppress(PoorFitError):
        while len(lines) < min(most, len(x) // 6):
            lines.append(_line(x, y - _sum(lines, x), error, sign))
    for _ in range(_ROUNDS if len(lines) > 1 else 0):
        for index in range(len(lines)):
            with suppress(PoorFitError):
                lines[index] = _line(x, y - _sum(lines, x, but=index), error, sign, lines[index])

    clear: list[tuple[float, Fit]] = []
    for index, line in enumerate(lines):
        flat, _ = linear([np.ones(len(x))], y - _sum(lines, x, but=index), error)
        if stands_out(line, flat, error is not None, extra=2, tries=len(x)):
            clear.append((flat - line.misfit, line))
    distinct: list[Fit] = []
    for _, line in sorted(clear, key=lambda each: -each[0]):
        # A line that is not quite Lorentzian leaves residuals, which are no second line.
        if all(abs(line["centre"].value - o["centre"].value) > o["width"].value for o in distinct):
            distinct.append(line)
    return distinct


def _line(x: Real, y: Real, error: Real | None, sign: int, near: Fit | None = None) -> Fit:
    step = typical_step(x)
    centre, width = (near["centre"].value, near["width"].value) if near else _search(x, y, sign)
    _, (height, offset) = linear([_shape(x, centre, width), np.ones(len(x))], y, error)
    guess = {"centre": centre, "width": width, "height": height, "offset": offset}

    def curve(at: Real, centre: float, width: float, height: float, offset: float) -> Real:
        return offset + height * _shape(at, centre, width)

    found = None
    with suppress(PoorFitError):
        found = fit(curve, x, y, error, guess, [width, width, height, height])
    if found is None or abs(found["width"].value) < _NARROWEST_STEPS * step:
        found = _unresolved(x, y, error, guess, step)
    found = found.recast(lambda c, w, h, o: dict(zip(guess, (c, abs(w), h, o), strict=True)))
    is_inside = x[0] <= found["centre"].value <= x[-1] and found["width"].value < np.ptp(x)
    require(is_inside and sign * found["height"].value >= 0, "no line lies within the window")
    return found


def _unresolved(x: Real, y: Real, error: Real | None, guess: dict[str, float], step: float) -> Fit:
    """Fit a line that shows at one point only. Its centre and width are known to about a step."""
    width, centre = _NARROWEST_STEPS * step, guess["centre"]
    start = {name: guess[name] for name in ("height", "offset")}
    found = fit(
        lambda at, h, o: o + h * _shape(at, centre, width), x, y, error, start, [np.ptp(y)] * 2
    )
    values = {"centre": Value(centre, step / 2), "width": Value(width, width)} | found.values
    covariance = np.diag([each.error**2 for each in values.values()])
    found = replace(found, values=values, covariance=covariance)
    return found.warned("the line is narrower than the steps between the points")


def _search(x: Real, y: Real, sign: int) -> tuple[float, float]:
    """The centre and the width of the matched filter that answers most strongly."""
    count, best = len(x), (-np.inf, 0, 1.0)
    lags, ones = np.arange(1 - count, count, dtype=float), np.ones(count)
    for points in np.geomspace(1, count / 2, 12):
        shape = _shape(lags, 0, points)
        overlap, total = (fftconvolve(each, shape, "valid") for each in (y - y.mean(), ones))
        score = overlap / np.sqrt(fftconvolve(ones, shape**2, "valid") - total**2 / count)
        score = sign * score if sign else np.abs(score)
        best = max(best, (score.max(), int(score.argmax()), points))
    _, index, points = best
    return float(x[index]), points * float(np.gradient(x)[index] or np.ptp(x) / count)


def _shape(x: Real, centre: float, width: float) -> Real:
    return 1 / (1 + (2 * (x - centre) / width) ** 2)


def _sum(lines: list[Fit], x: Real, but: int | None = None) -> Real:
    """The sum of the lines, without their offsets and without the line numbered `but`."""
    others = (line for index, line in enumerate(lines) if index != but)
    return sum((line.curve(x) - line["offset"].value for line in others), np.zeros(len(x)))
