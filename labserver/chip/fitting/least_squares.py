"""Weighted least squares, with standard errors."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from scipy import special
from scipy.optimize import approx_fprime, least_squares

from labserver.chip.fitting.residuals import Signal, miss, objections, redundancy
from labserver.chip.fitting.values import PoorFitError, Value, require
from labserver.pausing import check_in
from labserver.quantum.algebra import Real

Curve: TypeAlias = Callable[..., Signal]
"""(x, *parameters) -> y"""

_MOST_STEPS = 200
"""A fit that has not settled by then is sliding along a valley, which the data leave open."""
_SINGULAR = 1e-9
CHANCE = 1e-3
"""How often pure noise may pass for a signal."""
_RESOLUTION = 2.0**-16
"""Values of x that differ by less than this share of its range are repeats of one value."""


@dataclass(frozen=True)
class Fit:
    values: dict[str, Value]
    curve: Callable[[Real], Signal]
    covariance: Real
    misfit: float
    """The sum of the squared residuals, each over its error if it has one."""
    freedom: int
    miss: float
    """The residuals' rms, as a share of the signal's range."""
    objections: tuple[str, ...]
    """Warnings that the residuals do not look like noise."""
    doubts: tuple[str, ...] = ()
    """Warnings that the fitted values are poorly determined."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return *self.objections, *self.doubts

    def __getitem__(self, name: str) -> Value:
        return self.values[name]

    def warned(self, *doubts: str) -> Self:
        return replace(self, doubts=(*self.doubts, *doubts))

    def tolerating(self, share: float) -> Self:
        """This fit, without its objections if its `miss` is below `share`."""
        return replace(self, objections=()) if self.miss < share else self

    def recast(self, convert: Callable[..., Mapping[str, float]]) -> Self:
        """This fit in other quantities, with errors propagated. Infinite values are dropped."""
        best, errors = np.array(list(self.values.values())).T
        steps = np.maximum(1e-4 * errors, 1e-12 * np.abs(best)) + 1e-300
        with np.errstate(all="ignore"):
            new = convert(*best)
            values = np.array(list(new.values()))
            moved = np.array([list(convert(*(best + step)).values()) for step in np.diag(steps)])
            slopes = (moved - values) / steps[:, None]
            covariance = slopes.T @ self.covariance @ slopes
        kept = np.isfinite(values) & np.isfinite(np.diag(covariance))
        names = [name for name, is_kept in zip(new, kept, strict=True) if is_kept]
        covariance = covariance[np.ix_(kept, kept)]
        return replace(self, values=_named(names, values[kept], covariance), covariance=covariance)


def fit(
    curve: Curve,
    x: Real,
    y: Signal,
    error: Real | None,
    guess: Mapping[str, float],
    scales: Sequence[float] | None = None,
) -> Fit:
    """Fit a curve. Errors come from the scatter if `error` is missing or too small to explain it.

    `guess` has the curve's parameters in order. `scales` says how large a change of each is a
    large one; left out, that is the guess itself, or else 1.
    """
    start = np.array(list(guess.values()), dtype=float)
    sizes = np.abs(np.round(start, 12) if scales is None else scales)
    sizes = np.where(sizes > 0, sizes, 1.0)
    unit = (float(np.std(y)) or 1.0) if error is None else 1.0
    weights = 1 / (unit if error is None else error)

    # The solver's steps are relative, so each of its variables starts at 1.
    def residuals(variables: Real) -> Real:
        return _flat((curve(x, *(start + (variables - 1) * sizes)) - y) * weights)

    def slopes(variables: Real) -> Real:
        check_in()
        return np.reshape(approx_fprime(variables, residuals), (-1, len(variables)))

    freedom = len(_flat(y)) - len(start)
    require(
        freedom >= (error is None), f"{len(y)} points are too few to fit {len(start)} parameters"
    )
    with np.errstate(all="ignore"):
        require(np.isfinite(residuals(np.ones_like(start))).all(), "the fit has nowhere to start")
        found = least_squares(
            residuals, np.ones_like(start), slopes, method="lm", x_scale="jac", max_nfev=_MOST_STEPS
        )
    require(found.success, "the fit did not converge")
    best, misfit = start + (found.x - 1) * sizes, 2 * float(found.cost)
    scatter = misfit / max(1, freedom)
    covariance = _inverse_curvature(np.asarray(found.jac)) * np.outer(sizes, sizes)
    covariance *= scatter if error is None else max(1, scatter)
    fitted = curve(x, *best)
    covariance *= redundancy(x, (y - fitted) * weights)
    return Fit(
        _named(guess, best, covariance),
        lambda at: curve(at, *best),
        covariance,
        misfit * unit**2,
        freedom,
        miss(y, fitted),
        objections(x, y, fitted, error, np.asarray(found.jac)),
    )


def best_fit(attempt: Callable[..., Fit], starts: Iterable[Sequence[float]]) -> Fit:
    """The closest of the fits from several starts."""
    return converged(attempt, starts)[0]


def converged(attempt: Callable[..., Fit], starts: Iterable[Sequence[float]]) -> list[Fit]:
    """The fits that succeed from these starts, the closest first. There is at least one."""
    fits = []
    for start in starts:
        with suppress(PoorFitError):
            fits.append(attempt(*start))
    require(bool(fits), "the data do not determine the fit")
    return sorted(fits, key=lambda each: each.misfit)


def linear(columns: Sequence[Signal], y: Signal, error: Real | None) -> tuple[float, Signal]:
    """The misfit and the weights of the best sum of these columns."""
    weights = np.ones(len(y)) if error is None else 1 / error
    matrix, target = np.transpose(columns) * weights[:, None], y * weights
    found = np.linalg.lstsq(matrix, target, rcond=1e-10)[0]
    return float(np.sum(np.abs(matrix @ found - target) ** 2)), found


def stands_out(found: Fit, plain_misfit: float, has_errors: bool, extra: int, tries: float) -> bool:
    """Whether a fit beats a plainer one, of `extra` fewer parameters, by more than chance would.

    `tries` is in how many places the fit has looked for its signal.
    """
    return tries * chance_of_gain(found, plain_misfit, has_errors, extra) < CHANCE


def chance_of_gain(found: Fit, plain_misfit: float, has_errors: bool, extra: int) -> float:
    """How often noise alone would let `extra` more parameters improve a fit by this much."""
    gain, scatter = max(0, plain_misfit - found.misfit), found.misfit / max(1, found.freedom)
    if has_errors:
        return float(special.chdtrc(extra, gain / max(1, scatter)))
    return float(special.fdtrc(extra, found.freedom, gain / extra / (scatter or 1e-300)))


def distinct(x: Real) -> Real:
    """The values of x in order, without repeats, even those that rounding has made unequal."""
    if not len(x) or not np.ptp(x):
        return x[:1]
    nodes = np.rint((x - x.min()) / np.ptp(x) / _RESOLUTION)
    return x[np.unique(nodes, return_index=True)[1]]


def typical_step(x: Real) -> float:
    return max(float(np.median(np.diff(distinct(x)))), _RESOLUTION * float(np.ptp(x)))


def span(x: Real, y: Signal, least: int) -> float:
    """The range of x, once it is clear that there is something to fit."""
    count = len(distinct(x))
    require(count >= least, f"the model needs {least} different values of x, and has {count}")
    require(np.std(y) > 1e-12 * np.abs(y).max(), "the signal does not vary")
    return float(np.ptp(x))


def _inverse_curvature(jacobian: Real) -> Real:
    norms = np.linalg.norm(jacobian, axis=0)
    require(np.isfinite(norms).all() and norms.all(), "the data do not determine the fit")
    _, singular, axes = np.linalg.svd(jacobian / norms, full_matrices=False)
    require(singular[-1] > _SINGULAR, "the data do not determine the fit")
    return np.asarray((axes.T / singular**2) @ axes / np.outer(norms, norms))


def _named(names: Iterable[str], values: Real, covariance: Real) -> dict[str, Value]:
    errors = np.sqrt(np.abs(np.diag(covariance)))
    return dict(zip(names, map(Value, values.tolist(), errors.tolist()), strict=True))


def _flat(signal: Signal) -> Real:
    return np.concatenate([signal.real, signal.imag]) if np.iscomplexobj(signal) else signal
