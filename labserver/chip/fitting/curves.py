"""Decays and oscillations.

Each is linear in all but a rate and a frequency, so those are searched for a start.
"""

from math import pi, tau

import numpy as np

from labserver.chip.fitting.frequencies import best_frequency
from labserver.chip.fitting.least_squares import CHANCE, Fit, chance_of_gain, fit, linear, span
from labserver.chip.fitting.values import require
from labserver.quantum.algebra import Real

_DAMPINGS = (0.0, 1.0, 3.0, 10.0, 30.0)
"""The decay rates tried as starting values, in lifetimes per span of x."""
_FEW = 4
"""With no more degrees of freedom and no error bars, even clean points leave the noise unknown."""
_CHANCE_WITH_FEW = 0.02
"""How often so few points of pure noise may pass for a signal."""
_CLEAN = 0.05
"""The largest miss of points that look clean."""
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

    def misfit(frequency: float, _rate: float) -> float:
        return linear(columns(x, frequency), y, error)[0]

    def attempt(frequency: float, _rate: float) -> Fit:
        _, weights = linear(columns(x, frequency), y, error)
        guess = {"frequency": frequency} | dict(
            zip(("offset", "cos", "sin"), weights, strict=False)
        )
        scales = [1 / width, *[np.ptp(y)] * len(weights)]
        return fit(lambda at, f, *w: np.dot(w, columns(at, f)), x, y, error, guess, scales)

    def named(frequency: float, offset: float, cos: float, sin: float = 0) -> dict[str, float]:
        wave = {"amplitude": cos} if is_even else _wave(frequency, cos, sin, origin)
        return {"frequency": abs(frequency), **wave, "offset": offset}

    found = attempt(near, 0) if near else best_frequency(x, y, [0], misfit, attempt)
    found = _require_signal(found, y, error, "oscillation", len(y))
    return _wrapped(found.warned(*_doubts_about_frequency(found, width)).recast(named))


def damped_oscillation(x: Real, y: Real, error: Real | None = None) -> Fit:
    """amplitude exp(-x / time) cos(2 pi frequency x + phase) + offset"""
    width, first = span(x, y, 6), float(x.min())

    def columns(at: Real, frequency: float, rate: float) -> list[Real]:
        wave = np.exp((1j * tau * frequency - rate) * (at - first))
        return [np.ones(len(at)), wave.real, wave.imag]

    def misfit(frequency: float, rate: float) -> float:
        return linear(columns(x, frequency, rate), y, error)[0]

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

    found = best_frequency(x, y, [damping / width for damping in _DAMPINGS], misfit, attempt)
    found = _require_signal(found, y, error, "oscillation", len(y))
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
    return _require_signal(found, y, error, "decay", 3) if offset is None else found


def _wave(frequency: float, cos: float, sin: float, origin: float) -> dict[str, float]:
    phase = np.sign(frequency) * (-np.arctan2(sin, cos) - tau * frequency * origin)
    return {"amplitude": np.hypot(cos, sin), "phase": phase}


def _wrapped(found: Fit) -> Fit:
    """Wrap the phase into [-pi, pi). This comes last, since a wrap would spoil its error."""
    if phase := found.values.get("phase"):
        found.values["phase"] = phase._replace(value=(phase.value + pi) % tau - pi)
    return found


def _require_signal(found: Fit, y: Real, error: Real | None, what: str, tries: int) -> Fit:
    """The fit, if it stands out of the noise, or if it is close and the points are too few."""
    flat, _ = linear([np.ones(len(y))], y, error)
    chance = tries * chance_of_gain(found, flat, error is not None, len(found.values) - 1)
    is_few = error is None and found.freedom <= _FEW
    if chance < (_CHANCE_WITH_FEW if is_few else CHANCE):
        return found
    doubt = f"{len(y)} points without error bars are too few to tell this {what} from noise"
    require(is_few, f"no {what} stands out of the noise")
    require(found.miss < _CLEAN, doubt)
    return found.warned(doubt)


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
