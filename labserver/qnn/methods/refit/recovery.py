"""Refitting a model whose chip may be just as it was calibrated, or far from it."""

from dataclasses import replace
from itertools import product

import numpy as np

from labserver.qnn.chip_model import Prior
from labserver.qnn.methods.refit.fitting import Fit

_STEPS = 3
_LOST = 1.15
"""Chi-squared for each measured number, above which the fit may be in a false minimum."""
_SCANNED_POINTS = 4
_DETUNINGS_MHZ = np.linspace(-1.2, 1.2, 13)
_SCANS = 2

_SHORTFALL_SCALES = (1.0, 1.5, 2.2, 3.3, 5.0, 7.5)
_JITTERS = (0.0, 0.004, 0.008, 0.016, 0.032)
_DRIFT_SCALES = (1.0, 0.4, 0.15)
_OTHER_SCALES = (1.0, 0.5)


def refitted(fit: Fit, calibrated: Prior) -> Fit:
    """Improve the fit from its present parameters, and if it stays poor, from a fresh scan too.

    The evidence also chooses how wide the prior is, and how much noise there is besides the shots.
    """
    fit = replace(fit, prior=replace(fit.prior, spreads=calibrated.spreads)).improved(_STEPS)
    is_young = len(fit.evidence.angles) <= _SCANNED_POINTS
    judged = replace(fit, prior=calibrated) if is_young else fit
    if judged.cost > _LOST * fit.evidence.expectations.size:
        recent = Fit(calibrated, fit.evidence.last(_SCANNED_POINTS), calibrated.parameters)
        afresh = replace(fit, parameters=_scanned(recent).improved(2 * _STEPS).parameters)
        fit = min(fit, afresh, key=lambda each: each.cost).improved(_STEPS)
    return _with_likeliest_spreads(_with_likeliest_noise(fit, calibrated)).improved(1)


def _with_likeliest_noise(fit: Fit, calibrated: Prior) -> Fit:
    scales, jitters = np.transpose(list(product(_SHORTFALL_SCALES, _JITTERS)))
    shortfalls = calibrated.shortfalls
    priors = (
        replace(calibrated, shortfalls=scale * shortfalls, jitters=np.full(len(shortfalls), jitter))
        for scale, jitter in zip(scales, jitters, strict=True)
    )
    best = np.argmin([fit.noise_deviances(prior) for prior in priors], axis=0)
    prior = replace(fit.prior, shortfalls=scales[best] * shortfalls, jitters=jitters[best])
    return replace(fit, prior=prior)


def _with_likeliest_spreads(fit: Fit) -> Fit:
    """The fit with the likeliest prior widths. A wide prior on a steady chip only fits noise."""
    is_drift = np.zeros(fit.prior.model.size, bool)
    is_drift[np.ravel(list(fit.prior.model.drifting.values()))] = True
    options = (
        fit.prior.spreads * np.where(is_drift, drift, other)
        for drift, other in product(_DRIFT_SCALES, _OTHER_SCALES)
    )
    return replace(fit, prior=replace(fit.prior, spreads=min(options, key=fit.spread_deviance)))


def _scanned(fit: Fit) -> Fit:
    """A detuning winds up radians of phase, which no gradient can follow. So each qubit's is tried
    over a range, in turn."""
    places = [each.detuning_mhz for each in fit.prior.model.drifting.values()]
    parameters = fit.parameters
    for place in np.tile(places, _SCANS):
        tried = np.tile(parameters, (len(_DETUNINGS_MHZ), 1))
        tried[:, place] = fit.prior.parameters[place] + _DETUNINGS_MHZ
        parameters = tried[np.argmin(fit.costs(tried))]
    return replace(fit, parameters=parameters)
