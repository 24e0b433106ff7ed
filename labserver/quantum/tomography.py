"""State tomography: the positive, trace-one matrix that best explains a set of counts.

The fit is least squares on the outcome frequencies, each weighted by its shot noise. Readout
errors are part of the model, so the counts are never inverted into negative probabilities.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from labserver.quantum.algebra import Complex, Integer, Real, expectation
from labserver.quantum.fit import Fit, LeastSquares, best_state
from labserver.quantum.measurement import Setting, effects, pauli_effects
from labserver.quantum.pauli import pauli_expectations, pauli_labels

_ZERO_EIGENVALUE = 1e-4
"""The reference solver leaves less than this in place of a zero."""
_HEDGE = 0.5
"""Counts added to each outcome before its variance is estimated, so that none has zero variance."""
_UNSEEN = 1e-13
"""A direction of the state counts as unmeasured if it has less than this share of the information
that the best measured one has."""
_MOST_NAMED = 12


@dataclass(frozen=True)
class Misfit:
    """Pearson's statistic, at the state that makes it least."""

    chi_squared: float
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        """The chance of so large a misfit.

        It is 1 with no degrees of freedom, where any counts fit.
        """
        if self.degrees_of_freedom < 1:
            return 1.0
        return float(chdtrc(self.degrees_of_freedom, self.chi_squared))


class Tomography:
    """Fits states to counts taken with one set of settings."""

    def __init__(
        self,
        settings: Sequence[Setting],
        assignment: Real | None = None,
        *,
        partial: bool = False,
        assignment_noise: Real | None = None,
    ) -> None:
        """With `partial`, the settings need not determine the state: a fit is then one of the
        states that explain the counts best.

        Each matrix of `assignment_noise` is one independent standard error of the assignment.
        """
        self._settings, qubits = settings, len(settings[0])
        self._assignment, self._assignment_noise = assignment, assignment_noise
        # probabilities = offset + design @ (the expectations of all Pauli strings but I)
        model = pauli_effects(settings, assignment).reshape(-1, 4**qubits)
        self._offset, self._design = model[:, 0], model[:, 1:]
        strengths, directions = np.linalg.eigh(self._design.T @ self._design)
        is_seen = strengths > _UNSEEN * strengths[-1]
        seen = directions[:, is_seen]
        self._inverse_gram = (seen / strengths[is_seen]) @ seen.T
        missing = _undetermined((seen**2).sum(axis=1), qubits)
        self._is_determined = not missing
        if missing and not partial:
            raise ValueError(_too_few(missing, qubits))

    def fit(self, counts: Integer) -> Fit:
        """`counts` is (settings, outcomes)."""
        shots = counts.sum(axis=1, keepdims=True)
        if not shots.all():
            raise ValueError("every setting needs at least one shot")
        residual = (counts / shots).ravel() - self._offset
        weights = self._first_weights(residual, shots)
        problem = LeastSquares(weights[:, None] * self._design, weights * residual)
        return best_state(problem, is_unique=self._is_determined)

    def inverted(self, counts: Integer) -> Real:
        """(..., settings, outcomes) -> the Pauli expectations by linear inversion.

        Unlike a fit's they have no bias, but they may belong to no state. Unmeasured ones are zero.
        """
        frequencies = (counts / counts.sum(axis=-1, keepdims=True)).reshape(*counts.shape[:-2], -1)
        return np.asarray((frequencies - self._offset) @ self._design @ self._inverse_gram)

    def worth(self, slopes: Real) -> Real:
        """(settings, outcomes): what each frequency adds to a sum of `inverted` expectations."""
        return np.asarray(self._design @ self._inverse_gram @ slopes).reshape(
            len(self._settings), -1
        )

    def misfit(self, counts: Integer, rho: Complex, assignment_noise: Real | None = None) -> Misfit:
        """How far the counts are from those of any state. `rho` is their fit."""
        shots = counts.sum(axis=1, keepdims=True)
        weights = _weights(self._offset + self._design @ pauli_expectations(rho), shots)
        residual = (counts / shots).ravel() - self._offset
        system = weights[:, None] * np.column_stack([self._design, residual])
        if assignment_noise is not None:
            # An error of the assignment shifts all settings together: whiten those directions.
            ideal = expectation(effects(self._settings), rho)
            shifts = (ideal @ assignment_noise).reshape(len(assignment_noise), -1)
            directions, sizes, _ = np.linalg.svd((weights * shifts).T, full_matrices=False)
            system -= directions * (1 - (1 + sizes**2) ** -0.5) @ (directions.T @ system)
        problem = LeastSquares(system[:, :-1], system[:, -1])
        best = best_state(problem, is_unique=self._is_determined).rho
        # A state on the boundary has fewer free parameters: 2d - 2 if it is pure.
        rank = int((np.linalg.eigvalsh(best) > _ZERO_EIGENVALUE).sum())
        parameters = rank * (2 * len(best) - rank) - 1
        chi_squared = problem.chi_squared(pauli_expectations(best))
        return Misfit(chi_squared, counts.size - len(counts) - parameters)

    def covariance(self, counts: Integer) -> Real:
        """The covariance of the fitted Pauli expectations, from shot noise and the assignment's.

        Positivity is left out, which overstates the errors of a state that is nearly pure.
        """
        root, shifts = self._sensitivity(counts)[0], self.assignment_shifts(counts)
        return np.asarray(root @ root.T + shifts.T @ shifts)

    def assignment_shifts(self, counts: Integer) -> Real:
        """(errors, 4^qubits - 1): how far each error of the assignment moves the expectations."""
        if self._assignment is None or self._assignment_noise is None:
            return np.zeros((0, self._design.shape[1]))
        root, weights = self._sensitivity(counts)
        true = counts / counts.sum(axis=1, keepdims=True) @ np.linalg.inv(self._assignment)
        changes = (true @ self._assignment_noise).reshape(len(self._assignment_noise), -1)
        return np.asarray(-(weights * changes) @ root.T)

    def _sensitivity(self, counts: Integer) -> tuple[Real, Real]:
        """The matrix from weighted frequencies to expectations, and the weights."""
        shots = counts.sum(axis=1, keepdims=True)
        weights = self._first_weights((counts / shots).ravel() - self._offset, shots)
        return np.asarray(np.linalg.pinv(weights[:, None] * self._design, rtol=1e-9)), weights

    def _first_weights(self, residual: Real, shots: Integer) -> Real:
        """One over each frequency's standard deviation, as linear inversion predicts it.

        Weights taken from the frequencies themselves would bias the fit towards rare outcomes.
        """
        inverted = self._inverse_gram @ (residual @ self._design)
        return _weights(self._offset + self._design @ inverted, shots)


def _weights(predicted: Real, shots: Integer) -> Real:
    probabilities = np.clip(predicted, 0, 1).reshape(len(shots), -1)
    return np.asarray(shots / np.sqrt(shots * probabilities + _HEDGE)).ravel()


def _undetermined(recovered: Real, qubits: int) -> list[str]:
    """`recovered` is the share of each Pauli expectation that linear inversion gives back."""
    labels = pauli_labels(qubits)[1:]
    return [label for label, share in zip(labels, recovered, strict=True) if share < 1 - 1e-6]


def _too_few(missing: list[str], qubits: int) -> str:
    # Those without an I come first: they are the Pauli settings to add.
    named = sorted(missing, key=lambda label: "I" in label)[:_MOST_NAMED]
    return (
        f"these settings leave {len(missing)} of the state's {4**qubits - 1} Pauli expectations "
        f"undetermined: {', '.join(named)}{', ...' * (len(missing) > len(named))}"
    )
