"""A flux line's step response, from the phase that pulses of growing length leave on a qubit."""

from collections.abc import Callable
from math import tau

import numpy as np

from labserver.chip.fitting.least_squares import Fit, fit, linear, span
from labserver.quantum.algebra import Real

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_SMALL_OVERSHOOT = 0.01


def beyond_square(durations: Real, phases: Real, detuning: float) -> Real:
    """The unwrapped phase beyond that of an ideal square pulse, relative to the shortest pulse."""
    excess = np.unwrap(phases + tau * detuning * durations)
    return np.asarray(excess - excess[0])


def step_response(
    durations: Real,
    y: Real,
    error: Real | None,
    detuning: Callable[[Real], Real],
    tail: float = 0.0,
) -> Fit:
    """1 + overshoot exp(-t / time), fitted to the phase itself and not to its noisy derivative.

    `y` is from `beyond_square`. `detuning` gives the qubit's, in turns per unit of time, at
    a level in units of the pulse's height. The qubit also feels the line for `tail` after the
    pulse. An error in the pulse's height is taken up by `drift`.
    """
    width, parts = span(durations, y, 5), (_NODES + 1) / 2

    def mean_shift(level: float, deviation: Real) -> Real:
        return np.asarray((detuning(level + deviation) - detuning(np.array(level))) @ _WEIGHTS / 2)

    def distortion(at: Real, overshoot: float, time: float) -> Real:
        lengths = at[:, None]
        during = mean_shift(1.0, overshoot * np.exp(-parts * lengths / time))
        after = mean_shift(
            0.0, overshoot * np.expm1(-lengths / time) * np.exp(-parts * tail / time)
        )
        return -tau * (during * at + after * tail)

    def curve(at: Real, overshoot: float, time: float, start: float, drift: float) -> Real:
        return start + drift * at + distortion(at, overshoot, time)

    def linearised(time: float) -> tuple[float, Real]:
        shape = distortion(durations, _SMALL_OVERSHOOT, time)
        return linear([shape, np.ones(len(y)), durations / width], y, error)

    time = min(np.geomspace(0.02, 1, 15) * width, key=lambda time: linearised(time)[0])
    size, start, drift = linearised(time)[1]
    overshoot = float(np.clip(size * _SMALL_OVERSHOOT, -0.3, 0.3))
    guess = {"overshoot": overshoot, "time": time, "start": start, "drift": drift / width}
    return fit(curve, durations, y, error, guess, [_SMALL_OVERSHOOT, time, 1, 1 / width])
