"""Overlaps between a process's outputs and a circuit's: exact, or as SWAP tests would find them.

A meter is handed the true overlaps, (states, ...), and returns means over the states.
"""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from labserver.quantum.algebra import Complex, Real

CIRCUITS_PER_OVERLAP = 2
"""A real part takes the plain SWAP test and the one on a superposition. A modulus takes one."""


class Meter(Protocol):
    sampled: ClassVar[bool]
    """Whether overlaps are sampled. If not, `real_part` may be given their mean over the states."""

    def real_part(self, overlaps: Complex) -> Real: ...

    def modulus(self, overlaps: Complex) -> Real: ...


class Exact:
    sampled: ClassVar[bool] = False

    def real_part(self, overlaps: Complex) -> Real:
        return np.asarray(overlaps.real.sum(axis=0) / len(overlaps))

    def modulus(self, overlaps: Complex) -> Real:
        return np.asarray(np.minimum(np.abs(overlaps), 1).mean(axis=0))


@dataclass(frozen=True)
class SwapTests:
    """Draws the outcomes of the circuits in the paper's Figure 4, with noiseless gates."""

    shots: int
    """For each circuit."""
    rng: np.random.Generator
    sampled: ClassVar[bool] = True

    def real_part(self, overlaps: Complex) -> Real:
        """Equation 14, Re c = b - (a + 1) / 2. The estimate is unbiased."""
        return np.asarray((self._b(overlaps) - (self._a(overlaps) + 1) / 2).mean(axis=0))

    def modulus(self, overlaps: Complex) -> Real:
        return np.asarray(np.sqrt(np.maximum(self._a(overlaps), 0)).mean(axis=0))

    def _a(self, overlaps: Complex) -> Real:
        """|c|^2, from the plain SWAP test."""
        zeros = self.rng.binomial(self.shots, np.minimum((1 + np.abs(overlaps) ** 2) / 2, 1))
        return np.asarray(2 * zeros / self.shots - 1)

    def _b(self, overlaps: Complex) -> Real:
        """|<psi|xi>|^2, for xi = (psi + phi) / sqrt(2).

        Equation 14 needs this xi, which is not normalised, while post-selection leaves one that
        is. The share of shots that are kept, <xi|xi> / 2, restores the norm.
        """
        chance = np.clip((1 + overlaps.real) / 2, 1e-300, 1)
        fidelity = np.minimum(np.abs(1 + overlaps) ** 2 / (4 * chance), 1)
        kept = self.rng.binomial(self.shots, chance)
        zeros = self.rng.binomial(kept, (1 + fidelity) / 2)
        return np.asarray(2 * (2 * zeros - kept) / self.shots)
