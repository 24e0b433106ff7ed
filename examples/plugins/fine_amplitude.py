"""A calibration routine: a pi pulse's amplitude, from the error that many pulses add up."""

import numpy as np
from pydantic import Field
from scipy.optimize import curve_fit

from labserver.plugins import Routine


def excited(pulses, excess, contrast, middle):
    """After half a pi pulse and then whole ones, each too strong by the share `excess`."""
    return middle - contrast / 2 * np.cos(np.pi * (1 + excess) * (pulses + 0.5))


class FineAmplitude(Routine):
    name = "fine_amplitude"
    pulses: int = Field(default=12, ge=4, le=50)

    def circuits(self, target):
        half, whole = (
            {"gate": "rx", "qubits": target.qubits, "angle": a} for a in (np.pi / 2, np.pi)
        )
        trains = [[half] + [whole] * count for count in range(self.pulses + 1)]
        return [{"gates": gates} for gates in [[], [whole], *trains]]

    def fit(self, counts, target, report):
        # The first two circuits fix the contrast, which a small excess would not.
        pulses, y = np.r_[-0.5, 0.5, 0 : self.pulses + 1], counts[:, 1] / self.shots
        error = np.sqrt((y * (1 - y) + 1 / self.shots) / self.shots)
        best, covariance = curve_fit(excited, pulses, y, [0, 0.9, 0.5], error)
        excess, spread = best[0], np.sqrt(covariance[0, 0])
        fitted = excited(pulses, *best)
        report.plot(("Pi pulses", "P(1)"), pulses[2:], y[2:], error[2:], fitted[2:])
        report.value("excess", excess, spread)
        if best[1] < 0.5 or np.abs(y - fitted).max() > 0.15:
            report.fail("the counts do not follow a small error; run pi_amplitude first")
        (qubit,) = target.qubits
        before = target.calibration["working_points"][target.point]["pi_amplitude_v"][qubit]
        path = "working_points", target.point, "pi_amplitude_v", qubit
        report.change(path, before / (1 + excess))
