"""Ramsey fringes: a signal against the axis of the last pulse, whose period is one turn."""

from typing import NamedTuple, Self

import numpy as np

from labserver.chip.fitting.residuals import Signal
from labserver.chip.fitting.values import Data, require
from labserver.quantum.algebra import Complex, Real

_LEAST_CONTRAST = 0.15


class Fringes(NamedTuple):
    phasors: Complex
    """The swing from trough to crest, at the angle of the crest."""
    error: Real

    @classmethod
    def of(cls, stacked: Signal) -> Self:
        """Rebuild fringes that were stored as `np.array(fringes)`."""
        return cls(stacked[0], stacked[1].real)

    @property
    def contrasts(self) -> Data:
        return Data(np.abs(self.phasors), self.error)

    @property
    def phases(self) -> Data:
        """The phases and their errors. The signal must be a probability, with enough contrast."""
        lowest = np.abs(self.phasors).min()
        require(lowest > _LEAST_CONTRAST, f"the Ramsey fringes have a contrast of {lowest:.2f}")
        return Data(np.angle(self.phasors), self.error / np.abs(self.phasors))


def fringes(axes_rad: Real, y: Real, error: Real | None = None) -> Fringes:
    """A cosine and an offset for each row of `y`. Without errors, the scatter gives them."""
    design = np.transpose([np.ones(len(axes_rad)), np.cos(axes_rad), np.sin(axes_rad)])
    require(np.linalg.matrix_rank(design) == 3, "fringes need three different axes")
    solver = np.linalg.pinv(design)
    if error is None:
        require(len(axes_rad) > 3, "three points without errors leave the fringes' error unknown")
        misses = y - y @ (design @ solver).T
        scatter = np.sqrt(np.sum(misses**2, axis=-1, keepdims=True) / (len(axes_rad) - 3))
        error = np.broadcast_to(scatter, y.shape)
    weights = 2 * (solver[1] + 1j * solver[2])
    return Fringes(y @ weights, np.sqrt(error**2 @ np.abs(weights) ** 2 / 2))
