"""Process tomography of a gate. It changes nothing, but a failure stops the job."""

import warnings
from itertools import product

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Value, require
from labserver.chip.player import assignment
from labserver.quantum.algebra import Complex, Real, dagger, kron
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.fit import FitError
from labserver.quantum.gates import PAULI, cphase, rotation
from labserver.quantum.measurement import PRE_ROTATIONS, effects, paper_settings, pauli_settings
from labserver.quantum.pauli import pauli_basis
from sequences.circuits import CPhase, Rotation

_SHOTS = 1000
_LEAST_PROCESS_FIDELITY = 0.8


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """Process tomography of the gate, to be compared with its calibrated controlled phase.

    Readout errors and the thermal population are allowed for. The errors of the preparing and
    measuring pulses are not.
    """
    qubits, inputs, settings = target.qubits, paper_settings(2), pauli_settings(2)
    gate, circuits = experiment.device.gate(*qubits), []
    for names in inputs:
        start = [Rotation(q, *PRE_ROTATIONS[name]) for q, name in zip(qubits, names, strict=True)]
        for setting in settings:
            circuit = measured([*start, CPhase(gate.qubits)], qubits, setting)
            circuits.append(experiment.compile(circuit.operations, *qubits))
    data["counts"] = experiment.counts(circuits, _SHOTS)
    data["assignment"] = assignment(qubits, experiment.calibration)


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    inputs, settings, gate = paper_settings(2), pauli_settings(2), setup.device.gate(*target.qubits)
    shots = data["counts"][0].sum()
    frequencies = data["counts"] / shots

    # frequencies[input, outcome] = (prepared @ transfer.T @ read.T)[input, outcome]
    hot = [setup.calibration.qubits[qubit].thermal_population for qubit in target.qubits]
    at_rest = kron(np.diag([1 - share, share]).astype(complex) for share in hot)
    turns = np.array([kron(rotation(*PRE_ROTATIONS[name]) for name in names) for names in inputs])
    prepared = _in_paulis(turns @ at_rest @ dagger(turns))
    read = _in_paulis(effects(settings, data["assignment"]).reshape(-1, 4, 4))
    by_input = frequencies.reshape(len(inputs), -1)
    try:
        transfer = _fit_transfer_matrix(prepared, read, by_input)
    except FitError as error:
        transfer = np.linalg.pinv(read) @ np.linalg.solve(prepared, by_input).T
        report.warn(f"the solver gave up, so this is linear inversion, which can exceed 1: {error}")
    labels = ["".join(letters) for letters in product(PAULI, repeat=2)]
    report.heat_map("Pauli transfer matrix", ("In", labels), ("Out", labels), ("Weight", transfer))

    unitary = cphase(setup.calibration.gates[gate.name].conditional_phase_rad)
    ideal = _in_paulis(unitary @ pauli_basis(2) @ dagger(unitary) / 2).T
    # The error is that of linear inversion, whose answer is a weighted sum of the frequencies.
    weights = np.linalg.inv(prepared).T @ ideal.T @ np.linalg.pinv(read) / 16
    weights = weights.reshape(frequencies.shape)
    variance = (weights**2 * frequencies).sum() - ((weights * frequencies).sum(axis=1) ** 2).sum()
    fidelity = Value(float(np.sum(ideal * transfer)) / 16, float(np.sqrt(variance / shots)))
    report.note("process_fidelity", fidelity)
    report.note("gate_fidelity", Value((4 * fidelity.value + 1) / 5, 4 * fidelity.error / 5))
    require(fidelity.value > _LEAST_PROCESS_FIDELITY, f"process fidelity is {fidelity.value:.2f}")


def _fit_transfer_matrix(prepared: Real, read: Real, frequencies: Real) -> Real:
    """Least squares over channels. Linear inversion alone can give a fidelity above one."""
    # Importing cvxpy takes seconds, and most processes never need it.
    import cvxpy as cp

    paulis = pauli_basis(2)
    terms = np.array([np.kron(into.T, out) for out in paulis for into in paulis])
    embedded = np.block([[terms.real, -terms.imag], [terms.imag, terms.real]]).reshape(256, -1)
    transfer = cp.Variable((16, 16))
    choi = cp.reshape(embedded.T @ cp.vec(transfer, order="C"), (32, 32), order="C")
    misfit = cp.sum_squares(prepared @ transfer.T @ read.T - frequencies)
    problem = cp.Problem(cp.Minimize(misfit), [choi >> 0, transfer[0] == np.eye(16)[0]])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        try:
            problem.solve(solver=cp.CLARABEL)
        except cp.SolverError as error:
            raise FitError(str(error)) from error
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise FitError(f"it ended as {problem.status}")
    return np.asarray(transfer.value)


def _in_paulis(operators: Complex) -> Real:
    """(n, 4, 4) -> (n, 16): components along the orthonormal Pauli basis."""
    return np.asarray(np.einsum("nij,pji->np", operators, pauli_basis(2)).real / 2)
