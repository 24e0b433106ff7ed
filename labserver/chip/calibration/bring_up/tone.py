"""The readout tone's frequency and power, for the fewest misread shots."""

from math import pi

import numpy as np

from labserver.chip.calibration.bring_up import solo
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Data, Value, require
from labserver.chip.planning.levels import loudest_tone_v
from labserver.quantum.algebra import Complex, Real
from sequences.circuits import Rotation

_OFFSETS_GHZ = np.linspace(-0.0024, 0.0016, 21)
"""The tones to try, as offsets from the resonator with the qubit in |0>. |1> pulls it down."""
_SHARES = np.geomspace(0.2, 1, 8)
"""The amplitudes to try, as shares of the loudest tone."""
_AS_GOOD = 0.002
_SHOTS = 1000
_POWER_SHOTS = 10_000


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    qubit, loose = target.qubit, solo.with_margins(experiment)

    def clouds(tried: Experiment, field: str, values: Real, shots: int) -> Complex:
        """The IQ points of |0> and |1> at each value of a field: (values, 2, shots)."""
        circuits = [
            solo.read(tried.adjusted({("qubits", qubit, "readout", field): v}), qubit, [turn])
            for v in values.tolist()
            for turn in (Rotation(qubit, 0), Rotation(qubit, pi))
        ]
        return solo.points(tried, circuits, shots).reshape(len(values), 2, shots)

    known = experiment.calibration.qubits[qubit]
    resonator_ghz = known.readout.frequency_ghz
    if known.survey:
        resonator_ghz = float(known.survey.resonator_ghz(experiment.tuned.frequency_ghz[qubit]))
    data["tones_ghz"] = tones_ghz = np.round(
        resonator_ghz + solo.width_scale(experiment, qubit) * _OFFSETS_GHZ, 6
    )
    found = clouds(loose, "frequency_ghz", tones_ghz, _SHOTS)
    distances_v = np.abs(np.diff(found.mean(axis=2)))[:, 0]
    data["distances"] = Data(
        1e3 * distances_v, 1e3 * found.std(axis=2).mean(axis=1) / np.sqrt(_SHOTS)
    )

    _best_tone(data, qubit, report := Report())
    data["amplitudes_v"] = amplitudes_v = np.round(loudest_tone_v(experiment.device) * _SHARES, 4)
    found = clouds(loose.adjusted(report.changes), "amplitude_v", amplitudes_v, _POWER_SHOTS)
    misread = np.array([_misread(*pair) for pair in found])
    data["misread"] = Data(misread, np.sqrt(misread * (1 - misread) / (2 * _POWER_SHOTS)))


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    _best_tone(data, target.qubit, report)
    amplitudes_v, misread = data["amplitudes_v"], data.curve("misread")
    axes = report.axes("Misread shots against power", "Amplitude (V)", "Share misread")
    axes.points("measured", amplitudes_v, *misread)
    # Of the tones that are as good as the best, the weakest upsets the qubits least.
    best = int((misread.y <= misread.y.min() + _AS_GOOD).argmax())
    step = amplitudes_v[1] / amplitudes_v[0] - 1
    amplitude = Value(amplitudes_v[best], step / 2 * amplitudes_v[best])
    report.adopt(("qubits", target.qubit, "readout", "amplitude_v"), amplitude, 4)
    report.note("misread", Value(misread.y[best], misread.error[best]))
    require(misread.y[best] < 0.25, f"the best tone misreads {misread.y[best]:.0%} of the shots")


def _best_tone(data: Dataset, qubit: str, report: Report) -> None:
    tones_ghz, distances = data["tones_ghz"], data.curve("distances")
    axes = report.axes("From |0> to |1>, against the tone", "Tone (GHz)", "Distance (mV)")
    axes.points("measured", tones_ghz, *distances)
    best = np.convolve(distances.y, [1, 2, 1], "same").argmax()
    found = Value(float(tones_ghz[best]), float(np.diff(tones_ghz)[0]) / 2)
    report.adopt(("qubits", qubit, "readout", "frequency_ghz"), found, 6)


def _misread(ground: Complex, excited: Complex) -> float:
    """The mean of the two error rates, with a threshold halfway between the clouds' medians."""
    low, high = (complex(np.median(c.real), np.median(c.imag)) for c in (ground, excited))
    along = [((cloud - (low + high) / 2) * np.conj(high - low)).real for cloud in (ground, excited)]
    return float((along[0] >= 0).mean() + (along[1] < 0).mean()) / 2
