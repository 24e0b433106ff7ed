"""The runner of `fit` jobs."""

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
from labserver.specs.fit import DATA, FitJob, FitResult, ModelName
from labserver.specs.values import to_array

_POLAR = (
    "y was read as I and Q, but looks like a magnitude and a phase: {}. If it is, give it as "
    "magnitude and phase_deg or phase_rad, or head its columns so"
)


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
    signal, states = to_array(spec.y), np.array(spec.references or [DATA] * len(spec.x))
    is_data = states == DATA
    x, y = np.array(spec.x)[is_data], signal[is_data] if signal.imag.any() else signal[is_data].real
    error = None if spec.y_error is None else np.array(spec.y_error)[is_data]
    if {0, 1} <= set(states):
        ground, excited = (complex(signal[states == state].mean()) for state in (0, 1))
        excitation = iq.between(y, ground, excited)
        error = None if error is None else error / abs(excited - ground)
        result = fitted(spec.model, x, excitation, error, ("x", "P(1)"))
    elif np.iscomplexobj(y) and spec.model != "resonator":
        result = _fit_projected(spec.model, x, y, error)
    else:
        result = fitted(spec.model, x, y, error, ("x", "y"))
    if np.iscomplexobj(y) and (sign := _sign_of_polar(result, x, y)):
        result.warnings.append(_POLAR.format(sign))
    return result


def _fit_projected(model: ModelName, x: Real, y: Signal, error: Real | None) -> FitResult:
    """Fit IQ along its principal axis; or its magnitude, if only that shows a signal."""
    result = fitted(model, x, iq.projected(y), error, ("x", "IQ along its principal axis"))
    if result.values or not (alone := fitted(model, x, np.abs(y), error, ("x", "|y|"))).values:
        return result
    alone.warnings.append("the phase hides the signal, so the magnitude alone was fitted")
    return alone


def _sign_of_polar(result: FitResult, x: Real, y: Signal) -> str | None:
    """A reason to think that what was given as I and Q is a magnitude and a phase."""
    if iq.has_unlike_parts(y):
        return "one part varies hundreds of times more than the other"
    if result.model != "resonator":
        return "only then do the points lie on a line" if iq.is_straighter_as_polar(y) else None
    readings = iq.polar_readings(y) if result.warnings else []
    if any(not fitted("resonator", x, each, None, ("x", "y")).warnings for each in readings):
        return "only then does it fit a notch"
    return None
