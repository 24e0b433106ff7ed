"""The runner of `fit` jobs."""

from collections.abc import Sequence

import numpy as np

from labserver.chip.fitting import iq
from labserver.chip.fitting.residuals import Signal
from labserver.jobs.kinds.fit import MAIN_VALUES
from labserver.jobs.kinds.fit.analysis import fitted
from labserver.jobs.kinds.footprint import Footprint
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.quantum.algebra import Real
from labserver.specs.fit import DATA, RESONATORS, FitJob, FitResult
from labserver.specs.values import to_array

_POLAR = (
    "y was read as I and Q, but looks like a magnitude and a phase: {}. If it is, give it as "
    "magnitude and phase_deg or phase_rad, or head its columns so"
)
_REFERENCES = (
    "the model fits without the last few points. If they are references, give the states of all "
    "of them, as in references: {last: [0, 1]} or {last: [0, 0, 1, 1]}"
)
_FEWEST_BESIDE_REFERENCES = 16
"""Fewer points would pass the tests of the residuals whatever they were."""


def resolve(spec: FitJob, equipment: Equipment) -> Resolved[FitJob]:
    points = spec.references.count(DATA) if spec.references else len(spec.x)
    # The plots repeat the data, and add the residuals.
    footprint = Footprint(result_numbers=6 * points + 1000)
    return Resolved(spec, False, supplied=True, details={"points": points}, footprint=footprint)


def run(spec: FitJob, context: Context) -> Steps:
    result = _fit(spec)
    yield Step(1)
    if not result.values:
        return Outcome(result, error="; ".join(result.warnings))
    main = result.values.get(MAIN_VALUES[spec.model][0])
    return Outcome(result, main.value if main else None)


def _fit(spec: FitJob) -> FitResult:
    result = _fit_marked(spec, spec.references or [DATA] * len(spec.x))
    if result.warnings and spec.references is None and spec.model not in RESONATORS:
        result.warnings.extend(_unmarked_references(spec, result))
    return result


def _fit_marked(spec: FitJob, references: Sequence[int]) -> FitResult:
    signal, states = to_array(spec.y), np.array(references)
    is_data = states == DATA
    x, y = np.array(spec.x)[is_data], signal[is_data] if signal.imag.any() else signal[is_data].real
    error = None if spec.y_error is None else np.array(spec.y_error)[is_data]
    x_label = spec.x_label or "x"
    if {0, 1} <= set(states):
        ground, excited = (complex(signal[states == state].mean()) for state in (0, 1))
        excitation = iq.between(y, ground, excited)
        error = None if error is None else error / abs(excited - ground)
        result = fitted(spec.model, x, excitation, error, (x_label, "P(1)"))
    elif np.iscomplexobj(y) and spec.model not in RESONATORS:
        result = _fit_projected(spec, x, y, error)
    else:
        result = fitted(spec.model, x, y, error, (x_label, spec.y_label or "y"))
    if np.iscomplexobj(y) and (sign := _sign_of_polar(result, x, y)):
        result.warnings.append(_POLAR.format(sign))
    return result


def _unmarked_references(spec: FitJob, result: FitResult) -> list[str]:
    """A warning, if only the last points spoil the fit: labs put their references there."""
    for count in (n for n in (2, 4) if len(spec.x) >= n + _FEWEST_BESIDE_REFERENCES):
        without = _fit_marked(spec, [DATA] * (len(spec.x) - count) + [0] * count)
        if not without.warnings and 2 * _worst_miss(without) < _worst_miss(result):
            return [_REFERENCES]
    return []


def _worst_miss(result: FitResult) -> float:
    return max(map(abs, result.plots[-1].series[0].y)) if result.values else np.inf


def _fit_projected(spec: FitJob, x: Real, y: Signal, error: Real | None) -> FitResult:
    """Fit IQ along its principal axis; or its magnitude, if only that shows a signal."""
    model, x_label, name = spec.model, spec.x_label or "x", spec.y_label or "IQ"
    result = fitted(model, x, iq.projected(y), error, (x_label, f"{name} along its principal axis"))
    labels = x_label, f"Magnitude of {name}"
    if result.values or not (alone := fitted(model, x, np.abs(y), error, labels)).values:
        return result
    alone.warnings.append("the phase hides the signal, so the magnitude alone was fitted")
    return alone


def _sign_of_polar(result: FitResult, x: Real, y: Signal) -> str | None:
    """A reason to think that what was given as I and Q is a magnitude and a phase."""
    if iq.has_unlike_parts(y):
        return "one part varies hundreds of times more than the other"
    if result.model not in RESONATORS:
        return "only then do the points lie on a line" if iq.is_straighter_as_polar(y) else None
    readings = iq.polar_readings(y) if result.warnings else []
    if any(not fitted(result.model, x, each, None, ("x", "y")).warnings for each in readings):
        return "only then does it fit a resonance"
    return None
