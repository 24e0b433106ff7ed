"""Finding good angles on a fitted model, which costs no shots."""

from dataclasses import dataclass
from math import pi

import numpy as np
from scipy.optimize import Bounds, minimize

from labserver.qnn.chip_model import wrapped
from labserver.qnn.methods.refit.fitting import Fit
from labserver.qnn.objective import Objective
from labserver.qnn.optimizers import Adam, State
from labserver.quantum.algebra import Real
from labserver.quantum.pauli import pauli_expectations, pauli_state

_CANDIDATES = (48, 12)
"""How many sets of angles take part in each round of a search."""
_FINALISTS = 3
_EXPLORING = Adam(0.4, half_life_epochs=35)
_CLIMB_STEPS = 64
_RESOLUTION = 1e-4
_DRAWS = 200
_CAUTION = 0.7
"""The standard deviations by which a prediction is marked down."""


@dataclass(frozen=True)
class Landscape:
    """An objective as a fit predicts it. A score is a value, signed so that more is better."""

    fit: Fit
    objective: Objective
    resolution: float
    """The least change of the value that matters."""

    def slope(self, angles: Real) -> tuple[Real, Real]:
        """(runs, P) -> the scores, and their gradients."""
        posterior = self.fit.posterior(wrapped(angles, self._limits_rad))
        sign = self.objective.direction
        outputs = pauli_state(posterior.expectations)
        weights = (
            pauli_expectations(self.objective.derivative(outputs, _RESOLUTION)) / outputs.shape[-1]
        )
        return sign * self.objective.value(outputs), sign * posterior.gradient(weights)

    def cautious(self, angles: Real) -> Real:
        """The predicted scores, less a penalty for uncertainty, which grows away from the data."""
        scores = self._drawn_scores(angles)
        return np.asarray(scores.mean(axis=0) - _CAUTION * scores.std(axis=0))

    def expected_shortfall(self, angles: Real) -> float:
        """How far the score at (P,) is expected to fall short of its prediction. Near an optimum
        of a curved objective, every error of the model is a loss."""
        (predicted,), _ = self.slope(angles[None])
        return max(0.0, float(predicted - self._drawn_scores(angles[None]).mean()))

    def next_angles(self, optima: Real, stride_rad: float) -> tuple[Real, float]:
        """The next angles, and their predicted gain over the best that have been measured."""
        measured = self.fit.evidence.angles
        measured = measured[np.argsort(-self.slope(measured)[0])[:3]]
        known = np.vstack([measured, optima])
        scores = self.cautious(known)
        best = known[np.argmax(scores)]
        onward = self._ascent(best, stride_rad)
        chosen = np.vstack([best, onward])[np.argmax([scores.max(), *self.cautious(onward)])]
        (new, old), _ = self.slope(np.array([chosen, known[np.argmax(scores[: len(measured)])]]))
        return chosen, float(new - old)

    def _ascent(self, start: Real, stride_rad: float) -> Real:
        """(stops, P): points ever further along the way from `start` up to its local optimum.

        No angle changes by more than the stride.
        """
        path = self._climb(start, start, stride_rad)
        # A turn just past pi is played as one near -pi, whose flaws differ: try that side too.
        if (turns := np.where(np.abs(path[-1]) == self._limits_rad, 2 * path[-1], 0)).any():
            beyond = self._climb(path[-1] - turns, start - turns, stride_rad)[-1]
            return np.vstack([_thinned(path), beyond])
        return _thinned(path)

    def optima(self, start: Real, steps: int, rng: np.random.Generator) -> Real:
        """(finalists, P), the best first. Most starts end in poor optima, so many are trained, in
        rounds of `steps` from which only the best go on."""
        angles = rng.uniform(-pi, pi, (_CANDIDATES[0], len(start)))
        angles[0] = start
        state: State = {}
        for done, kept in enumerate((*_CANDIDATES[1:], _FINALISTS)):
            for step in range(done * steps, (done + 1) * steps):
                scores, uphill = self.slope(angles)
                change, state = _EXPLORING.step(-uphill / self.resolution, step, state)
                angles = angles + change
            best = np.argsort(-scores)[:kept]
            angles, state = angles[best], {name: rows[best] for name, rows in state.items()}
        tops = np.array(
            [self._climb(each, each, np.inf)[-1] for each in wrapped(angles, self._limits_rad)]
        )
        return tops[np.argsort(-self.slope(tops)[0])]

    @property
    def _limits_rad(self) -> Real:
        return self.fit.prior.model.limits_rad

    def _drawn_scores(self, angles: Real) -> Real:
        draws = self.fit.posterior(angles).draws(_DRAWS, np.random.default_rng(0))
        values = self.objective.value(pauli_state(draws.reshape(-1, *draws.shape[2:])))
        return self.objective.direction * values.reshape(draws.shape[:2])

    def _climb(self, start: Real, centre: Real, stride_rad: float) -> list[Real]:
        """Each iterate of L-BFGS."""
        (first,), _ = self.slope(start[None])

        def loss(angles: Real) -> tuple[float, Real]:
            (score,), (uphill,) = self.slope(angles[None])
            return (first - score) / self.resolution, -uphill / self.resolution

        path, limits = [start], self._limits_rad
        minimize(
            loss,
            start,
            method="L-BFGS-B",
            jac=True,
            bounds=Bounds(*np.clip([centre - stride_rad, centre + stride_rad], -limits, limits)),
            callback=lambda angles: path.append(angles.copy()),
            options={"maxiter": _CLIMB_STEPS, "ftol": 3e-4, "maxls": 8},
        )
        return path


def _thinned(path: list[Real]) -> Real:
    """The points after 1, 2, 4, ... steps, and the last."""
    steps = len(path) - 1
    return np.array([path[n] for n in sorted({2**k for k in range(steps.bit_length())} | {steps})])
