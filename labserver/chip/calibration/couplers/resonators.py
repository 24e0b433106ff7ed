"""Finding the resonator of a qubit that has no flux line: the dip nearest to its design."""

import numpy as np

from labserver.chip.calibration.bring_up import solo
from labserver.chip.calibration.bring_up.resonators import WEAK_V, tuned
from labserver.chip.calibration.bring_up.solo import Means
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Data, PoorFitError
from labserver.chip.planning.levels import loudest_tone_v
from labserver.quantum.algebra import Real

_SEARCH_GHZ = np.arange(-0.016, 0.0161, 0.0005)
_SHOTS = 300


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, known = target.qubit, experiment.calibration.qubits[target.qubit].readout
    scale = solo.width_scale(experiment, qubit) ** 0.5
    data["tones_ghz"] = tones_ghz = np.round(known.frequency_ghz + scale * _SEARCH_GHZ, 6)
    circuits = [tuned(experiment, qubit, ghz, WEAK_V).compile((), qubit) for ghz in tones_ghz]
    data["line"] = solo.means(experiment, circuits, _SHOTS)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    tones_ghz, (volts, errors_v) = data["tones_ghz"], Means.stored(data, "line")
    axes = report.axes("Transmission", "Tone (GHz)", solo.SIGNAL)
    signal = Data(1e3 * np.abs(volts), 1e3 * errors_v)
    level_mv = float(np.quantile(signal.y, 0.75))
    depths_mv = level_mv - signal.y
    if depths_mv.max() < 8 * np.median(signal.error):
        axes.points("measured", tones_ghz, *signal)
        raise PoorFitError("there is no resonator near its designed frequency")
    padded = np.pad(depths_mv, 1)
    is_dip = (depths_mv >= np.maximum(padded[:-2], padded[2:])) & (
        depths_mv > 0.6 * depths_mv.max()
    )
    nearest_ghz = min(tones_ghz[is_dip], key=lambda ghz: abs(ghz - tones_ghz.mean()))

    def notch(ghz: Real, centre: float, width: float, depth: float, level: float) -> Real:
        return np.asarray(level - depth / (1 + (2 * (ghz - centre) / width) ** 2))

    guess = nearest_ghz, 0.002 * solo.width_scale(setup, target.qubit), depths_mv.max(), level_mv
    centre, *_ = axes.fit(notch, tones_ghz, signal, guess, tolerance=0.3)
    path = "qubits", target.qubit
    report.adopt((*path, "readout", "frequency_ghz"), centre, 6)
    report.changes[*path, "readout", "amplitude_v"] = round(loudest_tone_v(setup.device) / 2, 4)
    report.changes[*path, "unusable"] = None
