"""Where to draw a machine's qubits. Providers give their couplings, and no coordinates."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from labserver.specs.machines import MachineReport

_STEPS = 300
_MOST_WORK = 100_000_000
"""Steps times pairs of qubits."""


def positions(report: MachineReport) -> list[tuple[float, float]]:
    """Places whose distances are near those along the couplings, with the long side across.

    This is stress majorisation (Gansner, Koren and North 2004), from classical scaling.
    """
    size = len(report.qubits)
    coupled = np.zeros((size, size))
    for each in report.couplings:
        coupled[each.qubits] = 1
    hops = shortest_path(coupled, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    # Alike qubits start on one spot, and the jitter lets them part.
    places = np.random.default_rng(0).normal(scale=0.01, size=(size, 2))
    places[:, : min(size, 2)] += (vectors * np.sqrt(np.abs(values)))[:, :-3:-1]
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    for _ in range(min(_STEPS, _MOST_WORK // size**2)):
        apart = np.linalg.norm(places[:, None] - places, axis=-1) + np.eye(size)
        pulls = weights * hops / apart
        places = inverse @ (pulls.sum(axis=1)[:, None] * places - pulls @ places)
    return [(x, y) for x, y in np.round(places - places.min(axis=0), 3).tolist()]
