"""The two decays of interleaved benchmarking."""

from dataclasses import replace

import numpy as np

from labserver.chip.fitting.least_squares import Fit, fit
from labserver.chip.fitting.values import Value, require
from labserver.quantum.algebra import Real


def interleaved_decays(lengths: Real, contrasts: Real) -> tuple[Fit, Fit]:
    """height clifford^m, and height (clifford gate)^m. Both fits hold all three values.

    `contrasts` are by sequence, by whether it is interleaved, and by length; they decay to zero.
    A sequence's lengths need not be independent: the errors are the jackknife's, over sequences.
    """

    def curve(at: Real, height: float, clifford: float, gate: float) -> Real:
        return np.asarray(height * (clifford * gate ** at[1]) ** at[0])

    def fitted(some: Real) -> Fit:
        return fit(curve, x, some.mean(axis=0).ravel(), None, guess)

    x = np.array([np.tile(lengths, 2), np.repeat([0, 1], len(lengths))])
    first, last = contrasts[..., 0].mean(), contrasts[..., -1].mean()
    require(first > 0.1, f"the shortest sequences leave a contrast of {first:.2f}")
    rate = float(np.clip(last / first, 0.05, 1) ** (1 / np.ptp(lengths)))
    guess = {"height": first, "clifford": rate, "gate": 1.0}
    found, count = fitted(contrasts), len(contrasts)
    partial = [fitted(np.delete(contrasts, index, axis=0)) for index in range(count)]
    spread = np.array([[each.value for each in some.values.values()] for some in partial])
    covariance = (count - 1) * np.cov(spread.T, ddof=0)
    values = {
        name: Value(each.value, float(np.sqrt(variance)))
        for (name, each), variance in zip(found.values.items(), np.diag(covariance), strict=True)
    }

    def branch(gates: int) -> Fit:
        def along(at: Real) -> Real:
            return found.curve(np.array([at, np.full(len(at), gates)]))

        return replace(found, values=values, covariance=covariance, curve=along)

    return branch(0), branch(1)
