"""A tunable transmon's frequency against its bias, from a map of spectroscopy."""

from contextlib import suppress
from itertools import combinations
from math import pi

import numpy as np
from numpy.typing import NDArray

from labserver.chip.fitting.iq import projected
from labserver.chip.fitting.least_squares import Fit, fit
from labserver.chip.fitting.peaks import peak
from labserver.chip.fitting.residuals import Signal
from labserver.chip.fitting.values import Data, PoorFitError, require
from labserver.quantum.algebra import Real

_FEWEST = 5
_SHAPE_ERROR = 0.05
"""The error of a line's centre, as a share of its width: no line is quite a Lorentzian."""
_MOST_ANCHORS = 14
_STRAY = 6.0
"""A point is an outlier beyond this many robust standard deviations from the arc."""
_CLOSE = 0.01
"""A point within this share of the frequencies' range from the arc is never an outlier."""


def ridge(biases: Real, frequencies: Real, signal: Signal) -> tuple[Real, Data]:
    """The biases at which a line shows, and its frequency there.

    `signal` has a row for each bias, with a background of its own. `frequencies` are the same
    for all rows, or have a row for each.
    """
    found = []
    for bias, x, row in zip(
        biases, np.broadcast_to(frequencies, signal.shape), signal, strict=True
    ):
        with suppress(PoorFitError):
            line = peak(x, projected(row))
            centre, error = line["centre"]
            found.append((bias, centre, np.hypot(error, _SHAPE_ERROR * line["width"].value)))
    kept, centres, errors = np.reshape(found, (-1, 3)).T
    return kept, Data(centres, errors)


def arc(
    biases: Real, frequencies: Real, error: Real | None = None, anharmonicity: float = 0.0
) -> Fit:
    """(top + anharmonicity) sqrt|cos(pi (bias - sweet_spot) / period)| - anharmonicity

    Points that belong to another line are left out, with a warning if they are many.
    """
    count = len(np.unique(biases))
    require(count >= _FEWEST, f"the qubit shows at {count} biases, and an arc needs {_FEWEST}")

    def curve(at: Real, top: float, sweet_spot: float, period: float) -> Real:
        swing = np.sqrt(np.abs(np.cos(pi * (at - sweet_spot) / period)))
        return np.asarray((top + anharmonicity) * swing - anharmonicity)

    def near(misses: Real) -> NDArray[np.bool_]:
        spread = 1.4826 * np.median(np.abs(misses))
        return np.asarray(np.abs(misses) <= max(_STRAY * spread, _CLOSE * np.ptp(frequencies)))

    # The arc through three points that leaves the least median miss ignores any minority.
    order = np.argsort(biases)
    anchors = order[np.unique(np.linspace(0, len(order) - 1, _MOST_ANCHORS).astype(int))]
    triples = (list(triple) for triple in combinations(anchors, 3))
    arcs = (_through(biases[t], frequencies[t], anharmonicity) for t in triples)
    starts = [start for start in arcs if start]
    require(bool(starts), "the frequency does not bend over as a transmon's does")
    rank = (len(biases) + 3) // 2
    start = min(starts, key=lambda s: np.sort(np.abs(curve(biases, *s) - frequencies))[rank])
    guess = dict(zip(("top", "sweet_spot", "period"), start, strict=True))
    scales = [np.ptp(frequencies), np.ptp(biases), guess["period"]]
    misses = curve(biases, *start) - frequencies
    kept = near(misses) | (np.abs(misses) <= np.sort(np.abs(misses))[rank])
    for _ in range(3):
        errors = None if error is None else error[kept]
        found = fit(curve, biases[kept], frequencies[kept], errors, guess, scales)
        kept |= near(found.curve(biases) - frequencies)
    if (strays := int((~kept).sum())) > len(biases) / 4:
        found = found.warned(f"{strays} of the {len(biases)} lines lie off the arc")
    if not biases[kept].min() <= found["sweet_spot"].value <= biases[kept].max():
        found = found.warned("the top of the arc lies beyond the biases at which the qubit shows")
    return found


def _through(
    biases: Real, frequencies: Real, anharmonicity: float
) -> tuple[float, float, float] | None:
    """Roughly the arc through three points. Its square is a cosine, taken as a parabola."""
    if len(set(biases)) < 3:
        return None
    scale, middle = frequencies.max() + anharmonicity, biases.mean()
    heights = ((frequencies + anharmonicity) / scale) ** 2
    bend, slope, level = np.linalg.solve(np.vander(biases - middle), heights)
    if bend >= 0:
        return None
    top = level - slope**2 / (4 * bend)
    period = pi * np.sqrt(-top / (2 * bend))
    return scale * np.sqrt(top) - anharmonicity, middle - slope / (2 * bend), period
