"""Random draws by table look-up, several times faster than NumPy's own."""

from math import ceil, prod

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

STEPS = 2**16
_QUANTILES = ndtri((np.arange(STEPS) + 0.5) / STEPS).astype(np.float32)
_BINS = 1024


def steps(count: int, rng: np.random.Generator) -> NDArray[np.uint16]:
    """Whole numbers below STEPS, all equally likely."""
    return rng.bit_generator.random_raw(ceil(count / 4)).view(np.uint16)[:count]


def normals(shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[np.float32]:
    """Standard normals out of STEPS equally likely values, the largest of them 4.3."""
    return _QUANTILES.take(steps(prod(shape), rng)).reshape(shape)


def choices(chances: NDArray[np.float64], count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Independent indices into `chances`. Only draws that fall near a boundary need a search."""
    boundaries = _BINS * np.cumsum(chances[:-1])
    at_edges = boundaries.searchsorted(np.arange(_BINS + 1.0), "right")
    by_bin = np.where(at_edges[:-1] == at_edges[1:], at_edges[:-1], -1)
    draws = _BINS * rng.random(count)
    chosen = by_bin.take(draws.astype(np.intp))
    unsure = np.flatnonzero(chosen < 0)
    chosen[unsure] = boundaries.searchsorted(draws[unsure], "right")
    return chosen
