"""Experiments on qubits that have no working point yet: the DC biases place them.

There is no discriminator either, so a result is the mean of a circuit's IQ points.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import CompiledCircuit, Experiment
from labserver.chip.calibration.setup import Setup
from labserver.chip.fitting.values import Data, PoorFitError
from labserver.chip.planning.levels import biased, out_of_the_way
from labserver.quantum.algebra import Complex, Real
from sequences.calibration import Path, Survey
from sequences.circuits import Operation, Wait

_Setup = TypeVar("_Setup", bound=Setup)
MARGIN_NS = 60.0
"""A margin for the switches and before the readout, since the lines' delays are not known yet."""
_USUAL_WIDTH_MHZ = 2.0
SIGNAL = "Signal (mV)"


class Means(NamedTuple):
    volts: Complex
    error_v: Real
    """The standard error of I, and of Q."""

    @classmethod
    def stored(cls, data: Dataset, name: str) -> "Means":
        volts, error_v = data[name]
        return cls(volts, error_v.real)

    @property
    def moved_mv(self) -> Data:
        """How far each later point is from the first, along the line to the furthest."""
        moves = self.volts[..., 1:] - self.volts[..., :1]
        furthest = np.take_along_axis(moves, np.abs(moves).argmax(axis=-1, keepdims=True), -1)
        along = (moves * np.exp(-1j * np.angle(furthest))).real
        return Data(1e3 * along, 1e3 * self.error_v[..., 1:])


def survey_of(setup: Setup, qubit: str) -> Survey:
    if (survey := setup.calibration.qubits[qubit].survey) is None:
        raise PoorFitError(f"the sweet spot of {qubit} is not known; run resonator_flux first")
    return survey


def aside(setup: _Setup, *qubits: str) -> _Setup:
    """The setup with no flux pulses, and with all other qubits biased far down."""
    changes: dict[Path, Any] = {}
    for qubit in setup.device.tunable_qubits:
        changes["working_points", setup.point, "flux_v", qubit] = 0.0
        if qubit not in qubits:
            changes |= out_of_the_way(qubit, setup.device, setup.calibration)
    return with_margins(setup.adjusted(changes))


def with_margins(setup: _Setup) -> _Setup:
    return setup.timed(switch_margin_ns=MARGIN_NS)


def placed(setup: _Setup, frequencies_ghz: Mapping[str, float]) -> _Setup:
    """These qubits biased to these frequencies, each with its frame and its readout tone."""
    changes: dict[Path, Any] = {}
    for qubit, ghz in frequencies_ghz.items():
        survey_of(setup, qubit)
        changes |= biased(qubit, ghz, setup.device, setup.calibration)
        changes["working_points", setup.point, "frequency_ghz", qubit] = ghz
    return aside(setup, *frequencies_ghz).adjusted(changes)


def at_their_tops(setup: _Setup, qubits: Sequence[str]) -> _Setup:
    """These qubits at their sweet spots, if they have any."""
    spectra = {qubit: setup.calibration.qubits[qubit].spectrum for qubit in qubits}
    return placed(setup, {qubit: each.max_ghz for qubit, each in spectra.items() if each})


def below_top(setup: _Setup, qubit: str, drop_ghz: float = 0.0) -> _Setup:
    return placed(setup, {qubit: setup.calibration.qubits[qubit].arc.max_ghz - drop_ghz})


def width_scale(setup: Setup, qubit: str) -> float:
    """By how much to widen a scan of the tone, for a resonator that is wider than most."""
    return max(1.0, (setup.calibration.qubits[qubit].readout.width_mhz or 0) / _USUAL_WIDTH_MHZ)


def is_above_resonator(setup: Setup, qubit: str) -> bool:
    known = setup.calibration.qubits[qubit]
    return known.arc.max_ghz > known.readout.frequency_ghz


def points(experiment: Experiment, circuits: Sequence[CompiledCircuit], shots: int) -> Complex:
    """(circuits, shots), at the experiment's own biases."""
    experiment.bench.adopt(experiment.calibration.without_discriminators())
    found = experiment.bench.points(circuits, shots)
    return np.asarray(np.hstack(found).T, complex)


def means(experiment: Experiment, circuits: Sequence[CompiledCircuit], shots: int) -> Means:
    found = points(experiment, circuits, shots)
    return Means(found.mean(axis=1), found.std(axis=1) / np.sqrt(2 * shots))


def responses(
    experiment: Experiment, qubit: str, circuits: Sequence[Sequence[Operation]], shots: int
) -> Means:
    """The mean IQ point after an empty circuit, and then after each of `circuits`."""
    return means(experiment, [read(experiment, qubit, each) for each in ((), *circuits)], shots)


def read(experiment: Experiment, qubit: str, operations: Sequence[Operation]) -> CompiledCircuit:
    return experiment.compile([*operations, Wait(MARGIN_NS)], qubit)
