"""Cancelling the flux that each fast line puts through the other qubits.

Levels in a calibration and in a schedule are those that a qubit feels, in volts of its own line.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sequences.calibration import Calibration

_NEGLIGIBLE = 2e-5
"""About a step of a 16-bit AWG. A line is not sent a share so small."""


def felt(calibration: Calibration, qubits: Sequence[str]) -> NDArray[np.float64]:
    """[i, j] is what qubit i feels of a volt on line j."""
    rows = (calibration.qubits[qubit].flux_crosstalk | {qubit: 1.0} for qubit in qubits)
    return np.array([[row.get(line, 0.0) for line in qubits] for row in rows])


def cancelling(calibration: Calibration, qubits: Sequence[str]) -> dict[str, dict[str, float]]:
    """For each line: its share of the level that each qubit is to feel."""
    if not any(calibration.qubits[qubit].flux_crosstalk for qubit in qubits):
        return {qubit: {qubit: 1.0} for qubit in qubits}
    inverse = np.linalg.inv(felt(calibration, qubits)).tolist()
    return {
        line: {q: share for q, share in zip(qubits, row, strict=True) if abs(share) > _NEGLIGIBLE}
        for line, row in zip(qubits, inverse, strict=True)
    }
