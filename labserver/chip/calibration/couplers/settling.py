"""How a coupler's flux line settles, from trains of pulses.

What one pulse leaves on the line moves the next. Short trains show that against the gap, and long
ones show a slower tail, which builds up over many gates.
"""

from functools import reduce
from math import exp, log

import numpy as np
from scipy.signal import lfilter

from labserver.chip.calibration.couplers import line, probes
from labserver.chip.calibration.couplers.probes import MARGIN_NS
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.ramsey import PHASE
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Data, Value
from labserver.quantum.algebra import Real
from sequences.calibration import SlowSettling
from sequences.grid import ticks
from sequences.shapes import inverse_filter, predistort

_TRAINS = [*((4, ns) for ns in (0, 10, 22, 38, 70, 140)), (10, 0), (20, 0), (20, 38), (12, 140)]
"""How many pulses, and the gap between them in nanoseconds."""
_SHALLOWER, _CLEARANCE_GHZ, _LONGER_NS = 1.1, 0.05, np.array([0, 4, 8, 12.0])
"""The pulse is like the gate that the model proposes, but stays further from the qubits."""
_NO_TAIL = SlowSettling(overshoot=0, time_ns=300)
_SPREADS = 0.1, 0.1, 0.5, 0.01, 0.7
"""Of the gain, and of each overshoot and the logarithm of its time."""


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    name = target.label
    pair, gate = probes.proposal(experiment, name)
    above_ghz = _SHALLOWER * (gate.peak_ghz - pair.upper_ghz) + _CLEARANCE_GHZ
    # A train would add up what each pulse swaps between the qubits, and spoil the phase.
    durations_ns = (gate.duration_ns + _LONGER_NS).tolist()
    duration_ns = min(durations_ns, key=lambda ns: pair.loss(pair.upper_ghz + above_ghz, ns))
    tried = probes.pulsed(
        experiment, name, probes.height_v(experiment, name, above_ghz), duration_ns
    )
    data["trains"], data["levels"] = _TRAINS, probes.levels_v(tried, name)
    trains = [probes.train(name, count, gap_ns, MARGIN_NS) for count, gap_ns in _TRAINS]
    data["phases"] = line.phase_gains([tried] * len(trains), name, trains)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    name, (counts, gaps_ns), (y, error) = target.label, data["trains"].T, data.curve("phases")
    known, pulse_v = setup.calibration.couplers[name], data["levels"]
    sent = [
        reduce(
            predistort, (known.settling, known.slow_settling), _train_v(pulse_v, count, ns, setup)
        )
        for count, ns in data["trains"].tolist()
    ]
    grid_v = pulse_v[len(pulse_v) // 2] * np.linspace(-0.2, 1.3, 3000)
    grid_v.sort()
    rates_rad = line.phase_model(setup, name)(grid_v[:, None])

    def predicted(gain: float, *settlings: float) -> Real:
        felt = [gain * each for each in sent]
        for overshoot, log_ns in zip(settlings[::2], settlings[1::2], strict=True):
            felt = [lfilter(*inverse_filter(overshoot, exp(log_ns))[::-1], each) for each in felt]
        return np.array([np.interp(each, grid_v, rates_rad).sum() for each in felt])

    fast, slow = known.settling, known.slow_settling or _NO_TAIL
    start = best = [1.0, fast.overshoot, log(fast.time_ns), slow.overshoot, log(slow.time_ns)]
    for most in np.unique(counts):
        # The shorter trains settle the whole turns of the longer ones.
        y = probes.nearest(y, predicted(*best))
        measured = Data(y, np.where(counts <= most, error, np.inf))
        values = line.fitted(predicted, measured, start, _SPREADS, best)
        best = [each.value for each in values]
    expected = predicted(*best)
    axes = report.axes("Trains of pulses", "Gap (ns)", f"{PHASE}, for each pulse")
    for count in np.unique(counts):
        own, label = counts == count, f"{count} pulses"
        axes.points(label, gaps_ns[own], y[own] / count, error[own] / count)
        axes.line(label, gaps_ns[own], expected[own] / count)
    line.require_close(expected, measured, "the filter leaves {:.2f} rad of the line's distortion")
    gain, *settlings = values
    for field, overshoot, log_ns in zip(
        ("settling", "slow_settling"), settlings[::2], settlings[1::2], strict=True
    ):
        time_ns, prefix = exp(log_ns.value), field.removesuffix("settling")
        report.note(f"{prefix}overshoot", overshoot)
        report.note(f"{prefix}time_ns", Value(time_ns, time_ns * log_ns.error))
        report.changes["couplers", name, field] = {
            "overshoot": round(overshoot.value, 5),
            "time_ns": round(time_ns, 2),
        }
    # The gain was found with pulses that overshot.
    report.changes["couplers", name, "spectrum"] = line.rounded(
        line.stretched(known.spectrum, 1 / gain.value)
    )


def _train_v(pulse_v: Real, count: int, gap_ns: float, setup: Setup) -> Real:
    """The levels from the first pulse to the middle of the rotation that follows the last."""
    timing = setup.device.timing
    each = np.pad(pulse_v, (0, ticks(gap_ns + timing.flux_margin_ns)))
    levels_v = np.tile(each, count)[: count * len(each) - ticks(gap_ns)]
    return np.pad(levels_v, (0, ticks(MARGIN_NS) + ticks(timing.pulse_ns) // 2))
