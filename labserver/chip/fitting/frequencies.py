"""The search for an oscillation's frequency, among its aliases."""

from collections.abc import Callable, Sequence
from math import tau

import numpy as np

from labserver.chip.fitting.least_squares import Fit, converged, distinct, typical_step
from labserver.quantum.algebra import Real

_FEW_TURNS = (0.15, 0.3, 0.5, 0.75, 1.0, 1.3)
"""Slow frequencies to try, in periods per span of x. A periodogram cannot resolve them."""
_OVERSAMPLING = 8
_PEAKS = 4
_STARTS = 3
_AS_GOOD = 14.0
"""Two fits are as good if chi squared differs by less: a likelihood ratio of about 1000."""


def best_frequency(
    x: Real,
    y: Real,
    rates: Sequence[float],
    rough_misfit: Callable[[float, float], float],
    attempt: Callable[[float, float], Fit],
) -> Fit:
    """The best fit of a wave, with a warning if another frequency fits as well.

    `rough_misfit` and `attempt` take a frequency and one of the decay `rates` to start from.
    """
    width, flat = float(np.ptp(x)), rough_misfit(0, 0)
    tried = sorted((rough_misfit(f, rate), f, rate) for rate in rates for f in _peaks(x, y, rate))
    starts = [(frequency, rate) for _, frequency, rate in tried[:_STARTS]]
    for misfit, frequency, rate in tried[_STARTS:]:
        is_new = all(abs(frequency - other) * width > 0.5 for other, _ in starts)
        if is_new and misfit - tried[0][0] < 0.2 * (flat - tried[0][0]):
            starts.append((frequency, rate))
    fits = converged(attempt, starts)
    scatter = max(fits[0].misfit / max(1, fits[0].freedom), 1e-12 * flat)
    equals = [each for each in fits if each.misfit <= fits[0].misfit + _AS_GOOD * scatter]
    slowest = min(map(_frequency, equals))
    best, *others = (each for each in equals if not _is_fast_alias(x, _frequency(each), slowest))
    apart = max(0.5 / width, 3 * best["frequency"].error)
    rivals = [f for f in map(_frequency, others) if abs(f - _frequency(best)) > apart]
    if not rivals:
        return best
    return best.warned(
        f"a frequency of {rivals[0]:.6g} fits about as well: these points cannot tell it from "
        f"{_frequency(best):.6g}, so either may be an alias"
    )


def _frequency(found: Fit) -> float:
    return abs(found["frequency"].value)


def _is_fast_alias(x: Real, fast: float, slow: float) -> bool:
    """Whether `fast` is above the Nyquist frequency of an even grid, and looks like `slow` on it.

    Every frequency has such aliases, so they are no reason for doubt. The grid's points may be
    repeated, exactly or nearly.
    """
    gaps = np.sort(np.diff(distinct(x)))
    spacing = gaps[np.searchsorted(np.cumsum(gaps), gaps.sum() / 2)]
    likeness = max(abs(np.exp(1j * tau * beat * x).mean()) for beat in (fast - slow, fast + slow))
    is_apart = (fast - slow) * np.ptp(x) > 0.5
    return bool(slow < 0.5 / spacing < fast and is_apart and likeness > 0.9)


def _peaks(x: Real, y: Real, rate: float) -> list[float]:
    """Starting frequencies for a wave with this decay rate: periodogram peaks, and slow ones."""
    width, since, step = np.ptp(x), x - x.min(), typical_step(x)
    weights = np.exp(-rate * since)
    # Points go to the nearest node of a fine grid, so that they need not be evenly spaced.
    nodes = np.rint(since / step * _OVERSAMPLING).astype(int)
    gridded = np.bincount(nodes, weights * (y - np.average(y, weights=weights)))
    length = 2 ** int(np.ceil(np.log2(_OVERSAMPLING * len(gridded))))
    frequencies = np.fft.rfftfreq(length, step / _OVERSAMPLING)
    power = np.abs(np.fft.rfft(gridded, length))[frequencies < 0.5 / step - 0.1 / width]
    edged = np.pad(power, 1)
    tops = np.flatnonzero((power > edged[:-2]) & (power >= edged[2:]))
    highest = tops[np.argsort(-power[tops])[:_PEAKS]]
    # Aliases are about equally high, so the slowest need not be among the highest.
    slowest = tops[power[tops] > 0.9 * power.max()][:2]
    chosen = np.setdiff1d([*highest, *slowest], [0]).astype(int)
    return [*frequencies[chosen].tolist(), *(turns / width for turns in _FEW_TURNS)]
