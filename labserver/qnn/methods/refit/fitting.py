"""A `ChipModel`'s parameters, from measured states.

Each Pauli expectation is the model's, plus a smooth function of the angles for all that the model
lacks, plus noise. The smooth part is a Gaussian process. So the fit is generalised least squares
with a Gaussian prior, and near a measured point the prediction follows the measurement.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from labserver.qnn.chip_model import ChipModel, Prediction, Prior
from labserver.quantum.algebra import Real
from labserver.quantum.pauli import pauli_labels

_REACH_RAD = 2.0
"""The distance between two sets of angles over which what the model lacks stays much the same."""
_READOUT_EXCESS = 1.2
"""Correcting readout errors of a few percent raises a variance by about this factor."""
_SETTLED = 3.0
"""A fit stops once a step lowers chi-squared by less than this."""
_DAMPINGS = (0.0, 3.0, 30.0, 300.0, 3000.0)


class Evidence(NamedTuple):
    angles: Real
    """(points, P)"""
    expectations: Real
    """(points, inputs, expectations), layer after layer."""
    setting_shots: Real
    """(points,): for each Pauli setting."""

    def last(self, points: int) -> "Evidence":
        return Evidence(*(each[-points:] for each in self))


def shot_variances(model: ChipModel, shots: Real) -> Real:
    """(points, expectations): about this at most. A string with an I is seen in three settings."""
    labels = (label for width in model.network.widths[1:] for label in pauli_labels(width)[1:])
    return _READOUT_EXCESS / np.outer(shots, [3.0 ** label.count("I") for label in labels])


@dataclass(frozen=True, eq=False)
class Fit:
    """A model at some parameters, beside the evidence."""

    prior: Prior
    evidence: Evidence
    parameters: Real

    @classmethod
    def unmeasured(cls, prior: Prior) -> Self:
        shape = 0, prior.model.inputs, sum(prior.expectations)
        nothing = np.zeros((0, prior.model.network.size)), np.zeros(shape), np.zeros(0)
        return cls(prior, Evidence(*nothing), prior.parameters)

    @property
    def residuals(self) -> Real:
        """The evidence's expectations, less the model's."""
        measured = self.evidence.expectations
        return measured - np.dstack(self._prediction.expectations) if len(measured) else measured

    @cached_property
    def cost(self) -> float:
        """Chi-squared, with the prior's share."""
        return float(np.sum(self._whitened_residuals**2) + self._offsets @ self._offsets)

    def improved(self, steps: int) -> "Fit":
        """After at most this many steps of Levenberg and Marquardt's method."""
        fit = self
        for _ in range(steps):
            design = fit._design.reshape(-1, fit.prior.model.size)
            downhill = design.T @ fit._whitened_residuals.ravel() - fit._offsets
            trials = (fit._stepped(downhill, damping) for damping in _DAMPINGS)
            better = next((trial for trial in trials if trial.cost < fit.cost), fit)
            fit, gain = better, fit.cost - better.cost
            if gain < _SETTLED:
                break
        return fit

    def noise_deviances(self, prior: Prior) -> Real:
        """For each layer, -2 log p(the residuals), under another prior's shortfalls and jitters."""
        other = replace(self, prior=prior)
        misfits = np.sum(other._whiten(self.residuals[..., None]) ** 2, axis=(0, 2, 3))
        scales = np.log(np.diagonal(other._whitening, axis1=1, axis2=2)).sum(axis=1)
        firsts = np.cumsum([0, *prior.expectations[:-1]])
        return np.add.reduceat(misfits - 2 * prior.model.inputs * scales, firsts)

    def spread_deviance(self, spreads: Real) -> float:
        """-2 log p(the evidence) less a constant, under other spreads, by Laplace's method."""
        scales, design = spreads / self.prior.spreads, self._design.reshape(-1, len(spreads))
        information = self._curvature - np.eye(len(spreads))
        pull = scales * (design.T @ self._whitened_residuals.ravel() + information @ self._offsets)
        root = np.linalg.cholesky(information * np.outer(scales, scales) + np.eye(len(spreads)))
        explained = solve_triangular(root, pull, lower=True)
        return float(2 * np.log(np.diag(root)).sum() - explained @ explained)

    def costs(self, parameters: Real) -> Real:
        """The `cost` at each row of `parameters`."""
        angles, measured, _ = self.evidence
        tried = self.prior.model.predict(
            parameters.repeat(len(angles), axis=0),
            np.tile(angles, (len(parameters), 1)),
        )
        residuals = measured - np.dstack(tried.expectations).reshape(-1, *measured.shape)
        misfits = np.sum(self._whiten(np.moveaxis(residuals, 0, -1)) ** 2, axis=(0, 1, 2))
        offsets = (parameters - self.prior.parameters) / self.prior.spreads
        return np.asarray(misfits + np.sum(offsets**2, axis=1))

    @cached_property
    def errors(self) -> Real:
        """The standard error of each parameter."""
        return np.asarray(self.prior.spreads * np.linalg.norm(self._scatter, axis=1))

    def posterior(self, angles: Real) -> "Posterior":
        """What the fit predicts of the output layer, at angles (runs, P)."""
        prediction = self.prior.model.predict(self.parameters[None], angles)
        return Posterior(self, angles, prediction)

    def _stepped(self, downhill: Real, damping: float) -> "Fit":
        curvature = self._curvature + damping * np.eye(len(downhill))
        change = self.prior.spreads * cho_solve(cho_factor(curvature), downhill)
        return replace(self, parameters=self.parameters + change)

    def _correlation(self, angles: Real) -> Real:
        """(runs, points): the correlation of what the model lacks there and at each point."""
        distances = np.sum((angles[:, None] - self.evidence.angles) ** 2, axis=-1)
        return np.asarray(np.exp(-distances / (2 * _REACH_RAD**2)))

    def _whiten(self, values: Real) -> Real:
        """(points, inputs, expectations, n) -> (inputs, expectations, points, n)"""
        return self._whitening @ values.transpose(1, 2, 0, 3)

    @cached_property
    def _whitening(self) -> Real:
        """(expectations, points, points): makes the residuals of each independent."""
        prior, (angles, _, shots) = self.prior, self.evidence
        noise = shot_variances(prior.model, shots) + prior.by_expectation(prior.jitters) ** 2
        lacking = prior.by_expectation(prior.shortfalls)[:, None, None] ** 2 * self._correlation(
            angles
        )
        covariance = lacking + noise.T[..., None] * np.eye(len(shots))
        return np.linalg.inv(np.linalg.cholesky(covariance))

    @cached_property
    def _prediction(self) -> Prediction:
        return self.prior.model.predict(self.parameters[None], self.evidence.angles)

    @cached_property
    def _whitened_residuals(self) -> Real:
        """(inputs, expectations, points)"""
        return self._whiten(self.residuals[..., None])[..., 0]

    @property
    def _offsets(self) -> Real:
        return (self.parameters - self.prior.parameters) / self.prior.spreads

    @cached_property
    def _design(self) -> Real:
        """The whitened Jacobian, with each parameter in units of its spread."""
        return self._whiten(self._jacobian * self.prior.spreads)

    @cached_property
    def _jacobian(self) -> Real:
        return self._prediction.jacobian(len(self.prior.model.network.layers))

    @cached_property
    def _curvature(self) -> Real:
        design = self._design.reshape(-1, self.prior.model.size)
        return design.T @ design + np.eye(design.shape[1])

    @cached_property
    def _scatter(self) -> Real:
        """Turns independent unit draws into the parameters' errors, in units of their spreads."""
        root = np.linalg.cholesky(self._curvature)
        return np.asarray(solve_triangular(root, np.eye(len(root)), lower=True).T)


@dataclass(frozen=True, eq=False)
class Posterior:
    """What a fit expects of the output layer, at some angles."""

    fit: Fit
    angles: Real
    prediction: Prediction

    @cached_property
    def expectations(self) -> Real:
        """(runs, inputs, 4^width - 1)"""
        lacking = np.einsum("rp,iep->rie", self._correlation, self._kernel_weights)
        return np.asarray(self.prediction.expectations[-1] + lacking)

    def gradient(self, weights: Real) -> Real:
        """(runs, P): of the sum of the expectations times `weights`."""
        pulls = self._correlation * np.einsum("rie,iep->rp", weights, self._kernel_weights)
        towards = pulls @ self.fit.evidence.angles - pulls.sum(axis=1)[:, None] * self.angles
        return np.asarray(self.prediction.gradient(weights) + towards / _REACH_RAD**2)

    def draws(self, count: int, rng: np.random.Generator) -> Real:
        """(count, runs, inputs, 4^width - 1): what the chip's own expectations might be.

        All runs share each draw's random numbers, so that sampling noise does not hide differences.
        """
        fit, (_, inputs, size) = self.fit, self.expectations.shape
        explained = fit._whitening[-size:] @ self._correlation.T
        slopes = self.prediction.jacobian(1) * fit.prior.spreads
        slopes -= np.einsum("epr,iepn->rien", explained, fit._design[:, -size:], optimize=True)
        unexplained = fit.prior.shortfalls[-1] ** 2 - np.sum(explained**2, axis=1).T[:, None]
        shifts = slopes @ (fit._scatter @ rng.normal(size=(fit.prior.model.size, count // 2)))
        shifts += np.sqrt(unexplained[..., None]) * rng.normal(size=(inputs, size, count // 2))
        return self.expectations + np.moveaxis(np.concatenate([shifts, -shifts], axis=-1), -1, 0)

    @cached_property
    def _correlation(self) -> Real:
        return np.asarray(self.fit.prior.shortfalls[-1] ** 2 * self.fit._correlation(self.angles))

    @cached_property
    def _kernel_weights(self) -> Real:
        """(inputs, expectations, points): the weight of each point's correlation."""
        fit, size = self.fit, self.prediction.expectations[-1].shape[-1]
        residuals, whitening = fit._whitened_residuals[:, -size:], fit._whitening[-size:]
        return np.asarray(np.einsum("iep,epq->ieq", residuals, whitening))
