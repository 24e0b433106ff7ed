"""A job's counts and readout calibration, as the fit takes them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from labserver.pausing import check_in
from labserver.quantum.algebra import Integer, Real, kron
from labserver.quantum.fit import Fit
from labserver.quantum.measurement import Setting, outcome_labels
from labserver.quantum.states import reverse_qubits
from labserver.quantum.tomography import Misfit, Tomography
from labserver.specs.tomography import TomographyJob, holds_shots

_NOMINAL_SHOTS = 1000
"""The shots assumed for probabilities that came without any. It affects only rare outcomes."""


@dataclass(frozen=True)
class Measurements:
    """Counts and readout, with the qubits in the order in which outcomes are written."""

    settings: list[Setting]
    counts: Integer
    """(settings, outcomes)"""
    readout: list[Real]
    """The Kronecker factors of the readout matrix, as counts or probabilities."""
    is_mirrored: bool
    """Whether qubit 0 is the last bit."""

    @classmethod
    def of(cls, spec: TomographyJob) -> Self:
        outcomes = outcome_labels(spec.qubits)
        counts = np.array([[row.get(bits, 0) for bits in outcomes] for row in spec.counts.values()])
        is_mirrored = spec.bit_order == "first_right"
        is_opposite = spec.setting_order not in (None, "auto", spec.bit_order)
        readout = np.array(spec.readout or [])
        factors = [readout] if readout.ndim == 2 else list(readout)
        return cls(
            [setting[::-1] if is_opposite else setting for setting in spec.settings],
            counts if spec.has_shots else counts * _NOMINAL_SHOTS,
            factors[::-1] if is_mirrored else factors,
            is_mirrored,
        )

    def fit(self) -> Fit:
        """The fitted state, with qubit 0 first."""
        fit = self._fit_as_written
        return replace(fit, rho=reverse_qubits(fit.rho)) if self.is_mirrored else fit

    def misfit(self) -> Misfit:
        return self._tomography.misfit(self.counts, self._fit_as_written.rho, self._readout_noise())

    def resampled(self, rng: np.random.Generator) -> Self:
        """A bootstrap resample.

        Readout rows are Dirichlet draws, which keep the matrix invertible.
        """
        shots = self.counts.sum(axis=1)
        counts = rng.multinomial(shots, self.counts / shots[:, None])
        readout = [rng.gamma(matrix) if holds_shots(matrix) else matrix for matrix in self.readout]
        return replace(self, counts=counts, readout=readout)

    def _assignments(self) -> list[Real]:
        return [matrix / matrix.sum(axis=1, keepdims=True) for matrix in self.readout]

    @cached_property
    def _fit_as_written(self) -> Fit:
        check_in()
        return self._tomography.fit(self.counts)

    @cached_property
    def _tomography(self) -> Tomography:
        return Tomography(self.settings, _product(self._assignments()) if self.readout else None)

    def _readout_noise(self) -> Real | None:
        """The independent errors that a calibration's own shot noise leaves in the assignment."""
        factors = self._assignments()
        errors = [
            _product([*factors[:index], error, *factors[index + 1 :]])
            for index, matrix in enumerate(self.readout)
            if holds_shots(matrix)
            for error in _multinomial_errors(matrix)
        ]
        return np.array(errors) if errors else None


def _product(factors: list[Real]) -> Real:
    return kron(factor.astype(complex) for factor in factors).real


def _multinomial_errors(counts: Real) -> list[Real]:
    """One matrix for each count: how its Poisson error would move the frequencies of its row."""
    errors = []
    for row, column in np.ndindex(counts.shape):
        shots, error = counts[row].sum(), np.zeros(counts.shape)
        # Half a count, so that an outcome which was never seen is not taken to be impossible.
        size = np.sqrt(counts[row, column] + 0.5) / shots
        error[row] = size * (np.eye(len(counts))[column] - counts[row] / shots)
        errors.append(error)
    return errors
