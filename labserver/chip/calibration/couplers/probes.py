"""Ramsey experiments around a coupler's pulses."""

from collections.abc import Sequence
from math import pi
from typing import NamedTuple, TypeVar

import numpy as np

from labserver.chip.calibration.experiment import Experiment, share_of_ones
from labserver.chip.calibration.ramsey import fringes_of, ramsey_circuits
from labserver.chip.calibration.setup import Setup
from labserver.chip.fitting.values import Data, PoorFitError
from labserver.chip.planning.pair import Pair, Proposal, decay_per_ns
from labserver.quantum.algebra import Real
from sequences.circuits import CPhase, Operation, Rotation, Wait
from sequences.templates import pulses_of

_Setup = TypeVar("_Setup", bound=Setup)
PROBE_NS = 60.0
MARGIN_NS = 24.0
"""Around the pulses of a routine that runs before the drive's delay is known."""


class Trial(NamedTuple):
    experiment: Experiment
    operations: Sequence[Operation]


def by_frequency(setup: Setup, name: str) -> list[str]:
    """A coupler's two qubits. The upper one, which it pushes most, is last."""
    return sorted(name.split("-"), key=setup.tuned.frequency_ghz.__getitem__)


def pulsed(setup: _Setup, name: str, height_v: float, duration_ns: float = PROBE_NS) -> _Setup:
    """The setup in which the gate is this pulse, and no frame takes up its phases."""
    path = "gates", name
    fields = {"height_v": height_v, "duration_ns": duration_ns, "phases_rad": {}}
    return setup.adjusted({(*path, field): value for field, value in fields.items()})


def height_v(setup: Setup, name: str, above_ghz: float) -> float:
    """The pulse that should take a coupler to this far above its upper qubit."""
    peak_ghz = setup.tuned.frequency_ghz[by_frequency(setup, name)[-1]] + above_ghz
    alpha_mhz = setup.device.couplers[name].anharmonicity_mhz
    return round(setup.calibration.couplers[name].spectrum.level_v(peak_ghz, alpha_mhz), 6)


def proposal(setup: Setup, name: str) -> tuple[Pair, Proposal]:
    """The model of a coupler's pair, and its best CZ."""
    pair = Pair.of(name, setup.device, setup.calibration)
    if (found := pair.proposal(decay_per_ns(name, setup.calibration))) is None:
        raise PoorFitError("no pulse of the coupler gathers a conditional phase of pi")
    return pair, found


def levels_v(setup: Setup, name: str) -> Real:
    """The samples of the gate's pulse, before predistortion."""
    (pulse,) = pulses_of(
        setup.device.gate(*name.split("-")), setup.device, setup.calibration
    ).shaped
    return pulse.levels.samples.astype(float)


def train(name: str, count: int, gap_ns: float, margin_ns: float = 0.0) -> list[Operation]:
    first, second = name.split("-")
    gates: list[Operation] = [CPhase((first, second)), Wait(gap_ns)] * count
    return [Wait(margin_ns), *gates[:-1], Wait(margin_ns)]


def phases(
    trials: Sequence[Trial], qubit: str, other: str, shots: int, *, both: bool = False
) -> Data:
    """The qubit's phase in each trial, with the other in |0>; with `both`, then with it in |1>."""
    states = (0, 1) if both else (0,)
    circuits = [
        circuit
        for state in states
        for tried, operations in trials
        for circuit in ramsey_circuits(
            tried, [Rotation(other, pi * state)], [operations], qubit, other
        )
    ]
    counts = trials[0].experiment.counts(circuits, shots).reshape(len(states), -1, 2, 2)
    kept = np.concatenate([counts[state, ..., state] for state in states])
    return fringes_of(share_of_ones(kept)).phases


def gains(phases: Data) -> Data:
    """The first half of some phases, less the second half."""
    (first, second), errors = np.split(phases.y, 2), np.split(phases.error, 2)
    return Data(first - second, np.hypot(*errors))


def nearest(phases_rad: Real, expected_rad: Real) -> Real:
    """The phases, with the whole turns that bring them nearest to what is expected."""
    return np.asarray(expected_rad + np.angle(np.exp(1j * (phases_rad - expected_rad))))
