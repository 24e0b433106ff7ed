"""A readout resonator's frequency against the bias of the qubit that pushes it."""

import numpy as np

from labserver.chip.fitting.least_squares import Fit, fit
from labserver.chip.fitting.values import require
from labserver.quantum.algebra import Real

_FEWEST = 7


def resonator_arc(biases: Real, dips_ghz: Real, top_ghz: float, anharmonicity_ghz: float) -> Fit:
    """Fit sweet_spot, period, bare and coupling. The biases should span most of a period.

    The qubit's own curve is given. Dips that belong to another resonator are left out.
    """
    require(
        len(biases) >= _FEWEST,
        f"the resonator shows at {len(biases)} biases of the {_FEWEST} needed",
    )
    span, middle_ghz = float(np.ptp(biases)), float(np.median(dips_ghz))

    def qubit_ghz(at: Real, sweet_spot: Real | float, period: Real | float) -> Real:
        swing = np.sqrt(np.abs(np.cos(np.pi * (at - sweet_spot) / period)))
        return np.asarray((top_ghz + anharmonicity_ghz) * swing - anharmonicity_ghz)

    def curve(at: Real, sweet_spot: float, period: float, bare: float, coupling: float) -> Real:
        half = (bare - qubit_ghz(at, sweet_spot, period)) / 2
        return np.asarray(bare + np.copysign(np.hypot(half, coupling), half) - half)

    # To second order the push is linear in the coupling's square, so each trial arc is a line fit.
    periods, phases = (
        grid.reshape(-1, 1)
        for grid in np.meshgrid(span * np.geomspace(0.5, 2.5, 60), np.arange(120.0))
    )
    sweet_spots = periods * (phases / 120 - 0.5)
    pushes = 1 / (middle_ghz - qubit_ghz(biases, sweet_spots, periods))
    centred, rises = pushes - pushes.mean(axis=1, keepdims=True), dips_ghz - dips_ghz.mean()
    squares = np.maximum((centred @ rises) / (centred**2).sum(axis=1), 1e-9)
    misses = np.abs(rises - squares[:, None] * centred)
    best = int(np.sqrt(misses).sum(axis=1).argmin())
    guess = {
        "sweet_spot": sweet_spots[best].item(),
        "period": periods[best].item(),
        "bare": float(dips_ghz.mean() - squares[best] * pushes[best].mean()),
        "coupling": float(np.sqrt(squares[best])),
    }
    left, scales = misses[best], [span / 10, span / 10, 1e-3, 1e-2]
    for _ in range(3):
        kept = left <= max(5 * np.median(left), 0.03 * np.ptp(dips_ghz))
        found = fit(curve, biases[kept], dips_ghz[kept], None, guess, scales)
        left = np.abs(found.curve(biases) - dips_ghz)
    swing = np.ptp(found.curve(biases))
    require(swing > 10 * np.median(left) and kept.sum() >= _FEWEST, "no resonator follows the bias")
    return found
