"""What the evidence says of the calibration."""

from math import sqrt

import numpy as np

from labserver.qnn.chip_model import FAR
from labserver.qnn.methods.refit.fitting import Fit, shot_variances
from labserver.specs.train_result import QubitDrift

_DEVIATIONS = 6
_MOST_SHORTFALL = 0.035


def contradiction(fit: Fit) -> float | None:
    """How far the last point's states are from the calibrated model's, if that is too far.

    The distance is |difference| / sqrt(2) in the Frobenius norm, less shot noise, as a mean over
    the inputs, in the layer where it is greatest.
    """
    prior, point = fit.prior, fit.evidence.last(1)
    (squares,) = Fit(prior, point, prior.parameters).residuals ** 2
    (noise,) = shot_variances(prior.model, point.setting_shots)
    if np.sum(squares / noise - 1) < _DEVIATIONS * sqrt(2 * squares.size):
        return None
    sizes = 2.0 ** np.array(prior.model.network.widths[1:])
    shares = (squares - noise).mean(axis=0) / prior.by_expectation(2 * sizes)
    excess = np.add.reduceat(shares, np.cumsum([0, *prior.expectations[:-1]])).max()
    return sqrt(excess) if excess > FAR**2 else None


def drifts(fit: Fit) -> dict[str, QubitDrift]:
    """Each qubit's drift. Empty if the model cannot explain the evidence: its parameters then mean
    little."""
    if fit.prior.shortfalls[-1] > _MOST_SHORTFALL:
        return {}
    moved, errors = fit.parameters - fit.prior.parameters, fit.errors
    return {
        qubit: QubitDrift(
            gain=moved[gain],
            gain_error=errors[gain],
            detuning_mhz=moved[detuning],
            detuning_mhz_error=errors[detuning],
        )
        for qubit, (gain, detuning) in fit.prior.model.drifting.items()
    }
