"""The step from a survey to working points. It measures nothing."""

import numpy as np

from labserver.chip.calibration.bring_up.solo import survey_of
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import PoorFitError, Value
from labserver.chip.planning import budget_of, first_settings, plan_frequencies, readout
from labserver.errors import LabError
from sequences.device import Device


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    for qubit in target.qubits:
        survey_of(experiment, qubit)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    """A device that is not `planned` keeps its own frequencies, and gets the biases for them."""
    if setup.device.planned:
        try:
            plan = plan_frequencies(setup.device, setup.calibration)
        except LabError as error:
            raise PoorFitError(str(error)) from error
        report.changes["plan",] = plan.model_dump(mode="json")
    else:
        report.changes["plan",] = None
    calibration = setup.adjusted(report.changes).calibration
    device = calibration.applied_to(setup.device)
    report.changes.update(first_settings(device, calibration))

    gates = [gate for gate in device.gates if set(gate.qubits) <= set(target.qubits)]
    for qubit in target.qubits:
        report.note(f"{qubit}_ghz", Value(device.resting_ghz(qubit, device.home(qubit)), 0.0))
    for pair in readout.sharing_a_line(device, target.qubits):
        first_ghz, second_ghz = (device.resting_ghz(q, device.home(q)) for q in pair)
        widths = float(readout.widths_apart(pair, first_ghz, second_ghz, calibration))
        if round(widths, 1) < readout.COLLIDING_WIDTHS:
            names = " and ".join(pair)
            report.warn(f"the resonators of {names} collide, {widths:.1f} linewidths apart")
    budgets = [budget_of(gate, device, calibration) for gate in gates]
    for gate, budget in zip(gates, budgets, strict=True):
        report.note(f"{gate.name}_predicted_error", Value(float(budget.total), 0.0))
    for point in device.working_points:
        _draw(device, point, target.qubits, report)
    if gates:
        report.heat_map(
            "Predicted error of a gate and a rotation",
            ("Cause", list(budgets[0]._fields)),
            ("Gate", [gate.name for gate in gates]),
            ("Infidelity", np.array(budgets)),
        )


def _draw(device: Device, point: str, qubits: tuple[str, ...], report: Report) -> None:
    """Each qubit's frequency through the point's gates, one after another."""
    gates = [g for g in device.gates if g.working_point == point and set(g.qubits) <= set(qubits)]
    label = ", ".join(f"{place}: {gate.name}" for place, gate in enumerate(gates, 1))
    axes = report.axes(
        f"The plan at {point}", f"Gate ({label})" if gates else "", "Frequency (GHz)"
    )
    times = [place + t for place in range(1, len(gates) + 1) for t in (-0.35, -0.3, 0.3, 0.35)]
    for qubit in qubits:
        rest_ghz = device.resting_ghz(qubit, point)
        steps_ghz = [device.during_ghz(gate).get(qubit, rest_ghz) for gate in gates]
        path_ghz = [ghz for step in steps_ghz for ghz in (rest_ghz, step, step, rest_ghz)]
        name = qubit if qubit in device.working_points[point] else f"{qubit}, parked"
        axes.line(name, [0.4, *times, len(gates) + 0.6], [rest_ghz, *path_ghz, rest_ghz])
