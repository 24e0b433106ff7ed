"""Whether what a fit leaves over is noise.

Four tests share the rate of false alarms: for a slow trend, for a ripple, for a stray point, and,
where the points have error bars, for too large a misfit.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from labserver.quantum.algebra import Integer, Real

Signal: TypeAlias = NDArray[Any]
"""Real, or complex IQ."""

_CHANCE = 1e-3
"""How often each test may object to pure noise."""
_NEGLIGIBLE = 0.005
"""Residuals below this share of the signal's range draw no warning, since no model is exact."""
_LEAST_EXCESS = 2.0
"""A misfit counts only above this multiple of the variance, since error bars are estimates."""
_FEWEST_FOR_PATTERNS = 8


def miss(y: Signal, fitted: Signal) -> float:
    """The residuals' rms, as a share of the signal's range."""
    return float(np.sqrt(np.mean(np.abs(y - fitted) ** 2)) / (2 * np.abs(y - y.mean()).max() or 1))


def objections(
    x: Real, y: Signal, fitted: Signal, error: Real | None, jacobian: Real
) -> tuple[str, ...]:
    """Reasons to doubt the model, from its residuals. Only the most serious one is given.

    `jacobian` is that of the weighted residuals, with the imaginary parts below the real ones.
    """
    order = _order(x)
    misses = (y - fitted)[order]
    residuals = misses if error is None else misses / error[order]
    freedom = len(y) * _parts(y) - jacobian.shape[1]
    share = miss(y, fitted)
    misfit = float(np.sum(np.abs(residuals) ** 2))
    if freedom < 1 or share < _NEGLIGIBLE or (error is not None and misfit < freedom):
        return ()
    size = f"The misses are {share:.1%} of the signal's range, rms"
    if x.ndim == 1 and freedom >= _FEWEST_FOR_PATTERNS:
        if min(_trend_chance(residuals), _ripple_chance(residuals)) < _CHANCE:
            return (f"the model does not describe the data: its residuals have a pattern. {size}",)
        # A point at the end of a curve draws the fit to itself, which hides its residual.
        savings = np.abs(residuals) ** 2 / np.maximum(1 - _leverages(jacobian, y)[order], 0.05)
        if _stray_chance(savings, misfit, freedom, _parts(y)) < _CHANCE:
            where = x[order][savings.argmax()]
            return (f"the point at {where:.6g} lies far off the curve, and pulls the fit",)
    is_large = misfit > _LEAST_EXCESS * freedom and special.chdtrc(freedom, misfit) < _CHANCE
    if error is not None and is_large:
        times = np.sqrt(misfit / freedom)
        return (f"the model misses the data by {times:.1f} times their error bars. {size}",)
    return ()


def redundancy(x: Real, residuals: Signal) -> float:
    """The factor by which variances grow if neighbouring residuals are clearly correlated."""
    residuals = residuals[_order(x)]
    if not residuals.any() or _trend_chance(residuals) > _CHANCE:
        return 1.0
    correlation = _correlation(residuals)
    return min((1 + correlation) / (1 - correlation), len(residuals) / 2)


def _order(x: Real) -> Integer:
    return np.argsort(x, kind="stable") if x.ndim == 1 else np.arange(x.shape[-1])


def _correlation(residuals: Signal) -> float:
    return float(np.vdot(residuals[:-1], residuals[1:]).real / np.vdot(residuals, residuals).real)


def _trend_chance(residuals: Signal) -> float:
    """The p-value of Durbin and Watson's test, for neighbours that err the same way."""
    shape = len(residuals) * _parts(residuals) / 2
    return float(special.betainc(shape, shape, (1 - _correlation(residuals)) / 2))


def _ripple_chance(residuals: Signal) -> float:
    """The p-value of Fisher's test, for one frequency that holds too much of the power."""
    power = np.abs(np.fft.fft(residuals, 2 * len(residuals))) ** 2
    independent = len(residuals) * _parts(residuals) / 2
    share = min(1.0, power.max() / power.mean() / independent)
    return float(2 * independent * (1 - share) ** (independent - 1))


def _leverages(jacobian: Real, y: Signal) -> Real:
    """For each point, the share of a change in it that the fitted curve follows."""
    basis = np.linalg.qr(jacobian)[0]
    return np.asarray(np.sum(basis**2, axis=1).reshape(_parts(y), -1).mean(axis=0))


def _stray_chance(savings: Real, misfit: float, freedom: int, parts: int) -> float:
    """The p-value of the worst point. `savings` is the fall in misfit if each is left out."""
    others = _LEAST_EXCESS * (misfit - savings.max()) / (freedom - parts)
    if others <= 0:
        return 0.0
    ratio = savings.max() / parts / others
    return float(len(savings) * special.fdtrc(parts, freedom - parts, ratio))


def _parts(signal: Signal) -> int:
    return 2 if np.iscomplexobj(signal) else 1
