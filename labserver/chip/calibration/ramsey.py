"""The phase that a qubit gains between two pi/2 pulses."""

from collections.abc import Sequence
from math import pi, tau

import numpy as np

from labserver.chip.calibration.experiment import CompiledCircuit, Experiment, share_of_ones
from labserver.chip.calibration.report import Axes
from labserver.chip.fitting.curves import line
from labserver.chip.fitting.fringes import Fringes, fringes
from labserver.chip.fitting.values import Data, Value, require, wrapped
from labserver.quantum.algebra import Real
from sequences.circuits import Barrier, Operation, Rotation

AXES_RAD = tau * np.arange(3) / 3
"""The axes of the second pulse. With three, readout errors drop out of the phase."""
PHASE = "Phase (rad)"


def ramsey(
    experiment: Experiment,
    qubit: str,
    middles: Sequence[Sequence[Operation]],
    shots: int,
    excited: Sequence[str] = (),
) -> Fringes:
    """One experiment for each of `middles`. Shots in which `excited` has relaxed are dropped.

    A phasor's angle is what |1> has gained on the qubit's frame.
    """
    flips = [Rotation(other, pi) for other in excited]
    circuits = ramsey_circuits(experiment, flips, middles, qubit, *excited)
    return fringes_of(experiment.excited(circuits, shots))


def conditional_ramsey(
    experiment: Experiment,
    qubit: str,
    other: str,
    middles: Sequence[Sequence[Operation]],
    shots: int,
) -> tuple[Fringes, Fringes]:
    """Fringes with `other` in |0> and in |1>, played together so that drift cancels."""
    low, high = (
        ramsey_circuits(experiment, [Rotation(other, angle_rad)], middles, qubit, other)
        for angle_rad in (0, pi)
    )
    counts = experiment.counts([*low, *high], shots).reshape(2, -1, 2, 2)
    return fringes_of(share_of_ones(counts[0, ..., 0])), fringes_of(
        share_of_ones(counts[1, ..., 1])
    )


def ramsey_circuits(
    experiment: Experiment,
    start: Sequence[Operation],
    middles: Sequence[Sequence[Operation]],
    *measure: str,
) -> list[CompiledCircuit]:
    first = *start, Barrier(), Rotation(measure[0], pi / 2)
    return [
        experiment.compile((*first, *middle, Rotation(measure[0], pi / 2, axis_rad)), *measure)
        for middle in middles
        for axis_rad in AXES_RAD.tolist()
    ]


def fringes_of(excited: Data) -> Fringes:
    probabilities, errors = (each.reshape(-1, len(AXES_RAD)) for each in excited)
    return fringes(AXES_RAD, probabilities, errors)


def phase_tolerance(phases_rad: Real) -> float:
    """A tenth of a radian, as a share of the phases' range, which may be very small."""
    return 0.1 / max(float(np.ptp(phases_rad)), 0.1)


def detuning_ghz(
    measured: Fringes, times_ns: Real, axes: Axes, name: str, expected_ghz: float = 0.0
) -> Value:
    """How far the qubit was above its frame, from phases at times that grow severalfold.

    Each phase settles how many whole turns the next has made. The answer must lie within half a
    turn of `expected_ghz` over the first interval.
    """
    phases, errors = measured.phases
    slope = -tau * expected_ghz
    for index in range(1, len(phases)):
        elapsed_ns = times_ns[index] - times_ns[0]
        predicted = phases[0] + slope * elapsed_ns
        phases[index] = predicted + wrapped(phases[index] - predicted)
        slope = (phases[index] - phases[0]) / elapsed_ns
    data, guess = Data(phases, errors), (phases[0], slope)
    intercept, fitted = axes.fit(line, times_ns, data, guess, name, phase_tolerance(phases))
    worst = np.abs(phases - line(times_ns, intercept.value, fitted.value)).max()
    require(worst < 0.5, f"the phase strays {worst:.2f} rad from a steady frequency")
    return Value(-fitted.value / tau, fitted.error / tau)
