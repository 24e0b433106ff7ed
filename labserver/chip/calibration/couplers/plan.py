"""The step from a survey to idle frequencies, on a chip with couplers. It measures nothing."""

from labserver.chip.calibration.bring_up.solo import survey_of
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Value
from labserver.chip.planning.lattice import COLLISION, collisions, idle_settings, plan_lattice


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    for qubit in set(target.qubits).intersection(experiment.device.tunable_qubits):
        survey_of(experiment, qubit)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    """A device that is not `planned` keeps its own frequencies, and gets the biases for them."""
    plan = plan_lattice(setup.device, setup.calibration) if setup.device.planned else None
    report.changes["plan",] = plan and plan.model_dump(mode="json")
    calibration = setup.adjusted(report.changes).calibration
    device = calibration.applied_to(setup.device)
    report.changes.update(idle_settings(device, calibration))
    idle = setup.adjusted(report.changes)
    for path, reason in collisions(device, idle.calibration).items():
        report.changes[path] = reason
        if reason and reason.startswith(COLLISION):
            report.warn(f"{path[1]} is set aside for {reason}")
    frequencies_ghz = [idle.tuned.frequency_ghz[qubit] for qubit in target.qubits]
    for qubit, ghz in zip(target.qubits, frequencies_ghz, strict=True):
        report.note(f"{qubit}_ghz", Value(ghz, 0.0))
    places = [list(device.qubits).index(qubit) for qubit in target.qubits]
    axes = report.axes("The plan", "Qubit, in the device's order", "Frequency (GHz)")
    axes.points("idle", places, frequencies_ghz)
