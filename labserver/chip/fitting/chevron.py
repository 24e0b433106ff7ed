"""Two levels that trade a population, against the detuning and the length of a pulse."""

from math import pi
from typing import NamedTuple

import numpy as np

from labserver.chip.fitting.least_squares import fit
from labserver.chip.fitting.values import Data, Value, require
from labserver.quantum.algebra import Real


class Chevron(NamedTuple):
    centre_ghz: Value
    """The detuning at which the oscillation is slowest, measured from the expected resonance."""
    period_ns: Value
    lag_ns: Value
    misfit: float
    """The rms distance of the data from a square pulse's chevron."""

    def crossed(self, offsets_ghz: Real, durations_ns: Real) -> Real:
        """The population that an ideal square pulse transfers, in the order of the data."""
        return _square(_mesh(offsets_ghz, durations_ns), *(each.value for each in self[:3]))


def chevron(offsets_ghz: Real, durations_ns: Real, data: Data, lag_ns: float = 0.0) -> Chevron:
    """Fit the population that stays behind, given for each offset in turn at every duration."""

    def curve(x: Real, top: float, depth: float, tilt: float, *shape: float) -> Real:
        # The pulse's edges make the swing deeper to one side; its period is not biased.
        return np.asarray(top - (depth + tilt * x[0]) * _square(x, *shape))

    x, depth = _mesh(offsets_ghz, durations_ns), np.ptp(data.y)
    require(depth > 0.4, "the qubits exchange no excitation where they should meet")
    guesses = [
        (data.y.max(), depth, 0, centre_ghz, period_ns, lag_ns)
        for centre_ghz in np.linspace(offsets_ghz[0], offsets_ghz[-1], 25)
        for period_ns in np.geomspace(0.2, 1.5, 40) * durations_ns[-1]
    ]
    start = min(guesses, key=lambda guess: np.std(curve(x, *guess) - data.y))
    names = "top", "depth", "tilt", "centre", "period", "lag"
    found = fit(curve, x, *data, dict(zip(names, start, strict=True)))
    misfit = float(np.std(found.curve(x) - data.y))
    centre, period, lag = found["centre"], found["period"], found["lag"]
    inside = offsets_ghz[0] < centre.value < offsets_ghz[-1]
    require(inside, f"the resonance is {1e3 * centre.value:+.0f} MHz from where it was expected")
    require(misfit < 0.15, f"the data are no chevron: rms {misfit:.2f}")
    return Chevron(centre, period, lag, misfit)


def _mesh(offsets_ghz: Real, durations_ns: Real) -> Real:
    return np.reshape(np.meshgrid(offsets_ghz, durations_ns, indexing="ij"), (2, -1))


def _square(x: Real, centre_ghz: float, period_ns: float, lag_ns: float) -> Real:
    """Rabi's formula."""
    speed = np.hypot(1, (x[0] - centre_ghz) * period_ns)
    return np.asarray((np.sin(pi * speed * (x[1] - lag_ns) / period_ns) / speed) ** 2)
