"""Random draws by table look-up, several times faster than NumPy's own."""

from math import ceil
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

Steps: TypeAlias = NDArray[np.uint16]
Levels: TypeAlias = NDArray[np.int8]
"""(qubits, shots)"""

STEPS = 2**16
_QUANTILES = ndtri((np.arange(STEPS) + 0.5) / STEPS).astype(np.float32)
_BINS = 1024


def steps(rows: int, count: int, rng: np.random.Generator) -> Steps:
    """(rows, count) whole numbers below STEPS, all equally likely."""
    words = rng.bit_generator.random_raw((rows, ceil(count / 4)))
    return words.view(np.uint16)[:, :count]


def normals(drawn: Steps) -> NDArray[np.float32]:
    """Each of the STEPS numbers as a quantile of the standard normal. The largest is 4.3."""
    return _QUANTILES.take(drawn)


def choices(chances: NDArray[np.float64], count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Independent indices into `chances`. Of many draws, only those by a boundary are searched."""
    if count < _BINS:
        return chances[:-1].cumsum().searchsorted(rng.random(count), "right")
    boundaries = _BINS * np.cumsum(chances[:-1])
    at_edges = boundaries.searchsorted(np.arange(_BINS + 1.0), "right")
    by_bin = np.where(at_edges[:-1] == at_edges[1:], at_edges[:-1], -1)
    draws = _BINS * rng.random(count)
    chosen = by_bin.take(draws.astype(np.intp))
    unsure = np.flatnonzero(chosen < 0)
    chosen[unsure] = boundaries.searchsorted(draws[unsure], "right")
    return chosen
