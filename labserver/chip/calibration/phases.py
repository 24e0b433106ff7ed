"""The phases that flux pulses leave behind: in a gate, and in a change of working point."""

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import STAGGER_NS, Experiment
from labserver.chip.calibration.ramsey import PHASE, phase_tolerance, ramsey
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import line
from labserver.chip.fitting.values import Data, Value, mean, require, wrapped
from sequences.calibration import Path
from sequences.circuits import CPhase, Operation, Visit, Wait

_GATE_SHOTS = 4000
_SHOTS = 6000
_WAITS_NS = np.array([0, 60, 120.0])


def acquire_gate(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Each phase is taken with and without the flux pulse, so ZZ in the Ramsey pulses cancels."""
    gate = experiment.device.gate(*target.qubits)
    no_phases = dict.fromkeys(experiment.tuned.frequency_ghz, 0.0)
    bare = experiment.adjusted({("gates", gate.name, "phases_rad"): no_phases})
    middles: list[list[Operation]] = [[Wait(t), Wait(t)] for t in STAGGER_NS]
    middles += [[Wait(t), CPhase(gate.qubits), Wait(t)] for t in STAGGER_NS]
    data["waits_ns"] = STAGGER_NS
    alone = [(qubit,) for qubit in experiment.members]
    for qubit, *excited in (*alone, gate.qubits, gate.qubits[::-1]):
        data[_series(qubit, *excited)] = ramsey(bare, qubit, middles, _GATE_SHOTS, excited)


def fit_gate(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    gate = setup.device.gate(*target.qubits)
    path = "gates", gate.name
    axes = report.axes("Phase gained in the gate", "Wait on either side (ns)", PHASE)

    def gain(qubit: str, *excited: str) -> Value:
        fringes = data.fringes(name := _series(qubit, *excited))
        before, after = np.split(fringes.phasors, 2)
        errors = np.hypot(*np.split(fringes.phases.error, 2))
        phase = float(np.angle(np.vdot(before, after)))
        each = phase + np.angle(after / before * np.exp(-1j * phase))
        axes.points(name, data["waits_ns"], each, errors)
        return Value(phase, float(np.linalg.norm(errors)) / len(errors))

    alone = {qubit: gain(qubit) for qubit in setup.members}
    for qubit, phase in alone.items():
        report.note(f"{qubit}_phase_rad", phase)
        report.changes[*path, "phases_rad", qubit] = round(phase.value, 4)

    # The phase is measured on each qubit in turn, and the two must agree.
    both = []
    for clock, other in (gate.qubits, gate.qubits[::-1]):
        phase = gain(clock, other)
        error = float(np.hypot(phase.error, alone[clock].error))
        both.append(Value(phase.value - alone[clock].value, error))
    first, second = both
    gap = wrapped(second.value - first.value)
    average = mean([first, Value(first.value + gap, second.error)])
    report.adopt((*path, "conditional_phase_rad"), Value(wrapped(average.value), average.error), 4)
    require(abs(gap) < 0.3, f"the two qubits disagree on the conditional phase by {gap:.2f} rad")


def _series(qubit: str, *excited: str) -> str:
    return ", ".join([qubit, *(f"{other} in |1>" for other in excited)])


def acquire_arrival(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """The phase against the time spent at the new frequency: Pan et al.'s Fig. S6.

    The frame follows the change of frequency, so the line is flat, and its height is what is left.
    """
    bare = experiment.adjusted({_arrival_path(target): 0.0}).at(target.origin)
    moves: list[list[Operation]] = [
        [Visit(target.origin), Visit(target.point), Wait(t)] for t in _WAITS_NS
    ]
    data["waits_ns"], data["fringes"] = _WAITS_NS, ramsey(bare, target.qubit, [[], *moves], _SHOTS)


def fit_arrival(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    waits_ns, (phases, errors) = data["waits_ns"], data.fringes("fringes").phases
    gained = Data(np.unwrap([wrapped(phase - phases[0]) for phase in phases[1:]]), errors[1:])
    axes = report.axes("Phase after the change", "Time at the new point (ns)", PHASE)
    _, slope = axes.fit(line, waits_ns, gained, (0, 0), tolerance=phase_tolerance(gained.y))
    level = Value(
        wrapped(gained.y.mean()),
        float(np.hypot(errors[0], gained.error.mean() / np.sqrt(len(waits_ns)))),
    )
    report.note("arrival_phase_rad", level)
    report.changes[_arrival_path(target)] = round(level.value, 4)
    drift = slope.value * waits_ns[-1]
    require(
        abs(drift) < 0.3, f"the phase drifts {drift:.2f} rad after arriving; check the frequency"
    )


def _arrival_path(target: RoutineTarget) -> Path:
    return "working_points", target.point, "arrival_phases_rad", target.origin, target.qubit
