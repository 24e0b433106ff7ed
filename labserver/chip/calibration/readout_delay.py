"""How long the readout pulse takes to reach the digitiser. It needs no qubit to work.

The digitiser's trigger is slid past a tone that no resonator takes up. The recorded signal rises
and falls symmetrically, about the delay at which the record is centred on the pulse.
"""

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment, on_grid
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import WINDOW_TOLERANCE, window
from labserver.chip.fitting.values import Data, Value, require
from sequences.calibration import Path
from sequences.circuits import Wait
from sequences.grid import snapped

_DELAYS_NS = on_grid(np.linspace(-800, 2000, 36))
"""The delays to try. They cover both flanks for a line of up to a microsecond."""
_CLEARANCE_GHZ = 0.05
_SHOTS = 400


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    calibration, qubit = experiment.calibration, target.qubits[0]
    experiment.bench.adopt(calibration.without_discriminators())
    tones_ghz = (tuned.readout.frequency_ghz for tuned in calibration.qubits.values())
    clear: dict[Path, float] = {
        ("qubits", qubit, "readout", "frequency_ghz"): min(tones_ghz) - _CLEARANCE_GHZ
    }
    circuits = [
        experiment.adjusted(clear | {("readout_delay_ns",): delay_ns}).compile(
            [Wait(-_DELAYS_NS[0])], qubit
        )
        for delay_ns in _DELAYS_NS
    ]
    points = np.hstack(experiment.bench.points(circuits, _SHOTS))
    require(points.var(axis=0).all(), "the digitiser's records do not vary; check its input")
    data["delays_ns"] = _DELAYS_NS
    data["signal_mv"] = Data(
        1e3 * np.abs(points.mean(axis=0)), 1e3 * points.std(axis=0) / np.sqrt(2 * _SHOTS)
    )


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    delays_ns, signal = data["delays_ns"], data.curve("signal_mv")
    axes = report.axes("A tone beside the resonators", "Trigger delay (ns)", "Signal (mV)")
    peak, pulse_ns = signal.y.max(), setup.device.timing.readout_ns
    is_lost = peak < 10 * signal.error.max()
    if is_lost:
        axes.points("measured", delays_ns, *signal)
    require(not is_lost, "no readout pulse comes back within 2 us; check the readout's cables")
    guess = delays_ns[signal.y.argmax()], pulse_ns / 2, pulse_ns / 5, peak, 0
    centre, *_ = axes.fit(window, delays_ns, signal, guess, tolerance=WINDOW_TOLERANCE)
    require(
        max(signal.y[0], signal.y[-1]) < peak / 4 and centre.error < pulse_ns / 50,
        "the readout pulse does not lie within the delays that are tried, -0.8 to 2 us",
    )
    report.adopt(("readout_delay_ns",), Value(snapped(centre.value), centre.error), 1)
