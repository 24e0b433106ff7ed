"""Decays and oscillations.

Each is linear in all but a rate and a frequency, so those are searched for a start.
"""

from math import pi, tau

import numpy as np

from labserver.fitting.least_squares import Fit, best_fit, fit, linear, span, stands_out
from labserver.fitting.values import require
from labserver.quantum.algebra import Real

_DAMPINGS = (0.0, 1.0, 3.0, 10.0, 30.0)
"""The decay rates tried as starting values, in lifetimes per span of x."""
_FEW_TURNS = (0.15, 0.3, 0.5, 0.75, 1.0, 1.3)
"""Slow frequencies to try, in periods per span of x. A periodogram cannot resolve them."""
_OVERSAMPLING = 8
_MOST_TURNS = 2**15
_STARTS = 3
WINDOW_TOLERANCE = 0.05
"""The miss that a fit of `window` tolerates. Its centre is right if the two edges are alike."""


def line(x: Real, intercept: float, slope: float) -> Real:
    return intercept + slope * x


def window(x: Real, centre: float, half: float, edge: float, height: float, floor: float) -> Real:
    """A flat top between two tanh edges, at `half` on either side of the centre."""
    rise, fall = (np.tanh((x - centre + side) / edge) for side in (half, -half))
    return np.asarray(floor + height * (rise - fall) / 2)


def decay(x: Real, y: Real, error: Real | None = None, offset: float | None = None) -> Fit:
    """amplitude exp(-x / time) + offset. The offset is fitted unless it is given."""
    found, first = _exponential(x, y, error, offset), x.min()

    def named(rate: float, height: float, *floor: float) -> dict[str, float]:
        values = {"time": 1 / rate, "amplitude": height * np.exp(rate * first)}
        return values | ({"offset": floor[0]} if floor else {})

    return found.warned(*_doubts_about_time(found)).recast(named)


def survival(x: Real, y: Real, error: Real | None = None, offset: float | None = None) -> Fit:
    """Randomised benchmarking's amplitude p^x + offset. The offset is fitted unless it is given."""
    return _exponential(x, y, error, offset).recast(lambda rate, *_: {"p": np.exp(-rate)})


def oscillation(
    x: Real,
    y: Real,
    error: Real | None = None,
    is_even: bool = False,
    near: float | None = None,
) -> Fit:
    """amplitude cos(2 pi frequency x + phase) + offset.

    If it `is_even`, as a Rabi curve is, there is no phase, and the amplitude has either sign.
    `near` is the frequency roughly, for points too few or too far apart to show it.
    """
    width = span(x, y, 4 if is_even else 5)
    origin = 0.0 if is_even else float(x.mean())

    def columns(at: Real, frequency: float) -> list[Real]:
        angle = tau * frequency * (at - origin)
        return [np.ones_like(angle), np.cos(angle), *([] if is_even else [np.sin(angle)])]

    def attempt(frequency: float) -> Fit:
        _, weights = linear(columns(x, frequency), y, error)
        guess = {"frequency": frequency} | dict(
            zip(("offset", "cos", "sin"), weights, strict=False)
        )
        scales = [1 / width, *[np.ptp(y)] * len(weights)]
        return fit(lambda at, f, *w: np.dot(w, columns(at, f)), x, y, error, guess, scales)

    def named(frequency: float, offset: float, cos: float, sin: float = 0) -> dict[str, float]:
        wave = {"amplitude": cos} if is_even else _wave(frequency, cos, sin, origin)
        return {"frequency": abs(frequency), **wave, "offset": offset}

    tried = [near] if near else _frequencies(x, y, 0.0)
    tried.sort(key=lambda frequency: linear(columns(x, frequency), y, error)[0])
    found = best_fit(attempt, zip(tried[:_STARTS]))
    _require_signal(found, y, error, "oscillation", len(y))
    return _wrapped(found.warned(*_doubts_about_frequency(found, width)).recast(named))


def damped_oscillation(x: Real, y: Real, error: Real | None = None) -> Fit:
    """amplitude exp(-x / time) cos(2 pi frequency x + phase) + offset"""
    width, first = span(x, y, 6), float(x.min())

    def columns(at: Real, frequency: float, rate: float) -> list[Real]:
        wave = np.exp((1j * tau * frequency - rate) * (at - first))
        return [np.ones(len(at)), wave.real, wave.imag]

    def attempt(frequency: float, rate: float) -> Fit:
        _, (offset, cos, sin) = linear(columns(x, frequency, rate), y, error)
        guess = {"frequency": frequency, "rate": rate, "offset": offset, "cos": cos, "sin": sin}
        scales = [1 / width] * 2 + [np.ptp(y)] * 3
        return fit(lambda at, f, r, *w: np.dot(w, columns(at, f, r)), x, y, error, guess, scales)

    def named(
        frequency: float, rate: float, offset: float, cos: float, sin: float
    ) -> dict[str, float]:
        wave = _wave(frequency, cos, sin, first)
        wave["amplitude"] *= np.exp(rate * first)
        return {"frequency": abs(frequency), "time": 1 / rate, **wave, "offset": offset}

    rates = [damping / width for damping in _DAMPINGS]
    tried = [(frequency, rate) for rate in rates for frequency in _frequencies(x, y, rate)]
    tried.sort(key=lambda start: linear(columns(x, *start), y, error)[0])
    found = best_fit(attempt, tried[:_STARTS])
    _require_signal(found, y, error, "oscillation", len(y))
    doubts = *_doubts_about_frequency(found, width), *_doubts_about_time(found)
    return _wrapped(found.warned(*doubts).recast(named))


def _exponential(x: Real, y: Real, error: Real | None, offset: float | None) -> Fit:
    """The rate, the height at the first x, and the offset if it is free."""
    width, first, known = span(x, y, 4 if offset is None else 3), x.min(), offset or 0.0

    def columns(at: Real, rate: float) -> list[Real]:
        return [np.exp(-rate * (at - first)), *([np.ones(len(at))] if offset is None else [])]

    def curve(at: Real, rate: float, *weights: float) -> Real:
        return np.asarray(known + np.dot(weights, columns(at, rate)))

    fastest = 2 / max(np.diff(np.unique(x))[0], 1e-9 * width)
    rates = [*np.geomspace(0.03 / width, fastest, 40), *(-np.geomspace(0.03, 10, 8) / width)]
    rate = min(rates, key=lambda rate: linear(columns(x, rate), y - known, error)[0])
    _, weights = linear(columns(x, rate), y - known, error)
    guess = {"rate": rate} | dict(zip(("height", "offset"), weights, strict=False))
    found = fit(curve, x, y, error, guess, [rate, *[np.abs(y - y.mean()).max()] * len(weights)])
    if offset is None:
        _require_signal(found, y, error, "decay", 3)
    return found


def _frequencies(x: Real, y: Real, rate: float) -> list[float]:
    """Starting frequencies for a wave with this decay rate: periodogram peaks, and slow ones."""
    width, since = np.ptp(x), x - x.min()
    step = max(float(np.median(np.diff(np.unique(x)))), width / (2 * _MOST_TURNS))
    weights = np.exp(-rate * since)
    # Points go to the nearest node of a fine grid, so that they need not be evenly spaced.
    nodes = np.rint(since / step * _OVERSAMPLING).astype(int)
    gridded = np.bincount(nodes, weights * (y - np.average(y, weights=weights)))
    length = 2 ** int(np.ceil(np.log2(_OVERSAMPLING * len(gridded))))
    frequencies = np.fft.rfftfreq(length, step / _OVERSAMPLING)
    power = np.abs(np.fft.rfft(gridded, length))[frequencies < 0.5 / step - 0.1 / width]
    edged = np.pad(power, 1)
    tops = np.flatnonzero((power > edged[:-2]) & (power >= edged[2:]))
    highest = tops[np.argsort(-power[tops])[:4]]
    return [*frequencies[highest[highest > 0]].tolist(), *(turns / width for turns in _FEW_TURNS)]


def _wave(frequency: float, cos: float, sin: float, origin: float) -> dict[str, float]:
    phase = np.sign(frequency) * (-np.arctan2(sin, cos) - tau * frequency * origin)
    return {"amplitude": np.hypot(cos, sin), "phase": phase}


def _wrapped(found: Fit) -> Fit:
    """Wrap the phase into [-pi, pi). This comes last, since a wrap would spoil its error."""
    if phase := found.values.get("phase"):
        found.values["phase"] = phase._replace(value=(phase.value + pi) % tau - pi)
    return found


def _require_signal(found: Fit, y: Real, error: Real | None, what: str, tries: int) -> None:
    flat, _ = linear([np.ones(len(y))], y, error)
    is_clear = stands_out(found, flat, error is not None, len(found.values) - 1, tries)
    require(is_clear, f"no {what} stands out of the noise")


def _doubts_about_time(found: Fit) -> list[str]:
    rate, error = found["rate"]
    if rate < -3 * error:
        return ["the signal grows, so its time is negative"]
    if abs(rate) < 3 * error:
        return ["the data do not fix the time: its error is over a third of it"]
    return []


def _doubts_about_frequency(found: Fit, width: float) -> list[str]:
    frequency, error = found["frequency"]
    if abs(frequency) < 3 * error or abs(frequency) * width < 0.25:
        return ["the data show too little of a period to fix the frequency"]
    return []
