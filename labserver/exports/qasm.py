"""A trained network, a circuit or a learned process, as OpenQASM 2."""

import json
from collections.abc import Iterator

import numpy as np

from labserver.errors import ConflictError
from labserver.exports.record import Record, result_of, source_of
from labserver.jobs.problem import build_network
from labserver.specs.circuit import CircuitJob, CPhaseGate, WaitGate
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult
from sequences.calibration import Calibration
from sequences.device import Device


def write_qasm(record: Record) -> bytes:
    job = record.job
    title = f"// Job {job.id}, {json.dumps(job.name)} ({source_of(record.job)})"
    if job.kind == "process_tomography":
        return f"{result_of(record.job)['qasm'].rstrip()}\n{title}\n".encode()
    if job.kind not in ("train", "circuit"):
        raise ConflictError(f"a {job.kind} job has no circuit to write as OpenQASM")
    body = _network(record) if job.kind == "train" else _circuit(record)
    return "\n".join(["OPENQASM 2.0;", 'include "qelib1.inc";', title, *body, ""]).encode()


def _angle(radians: float) -> str:
    """Every digit, and the decimal point that the grammar asks for."""
    return np.format_float_positional(radians, trim="0")


def _chip(record: Record, calibration_id: int | None) -> tuple[Device, Calibration]:
    """As they were for the job, whatever has changed since."""
    if calibration_id is None:
        raise ConflictError(f"job {record.job.id} has not started, so its gates are not fixed yet")
    calibration = record.store.calibrations.get(calibration_id).document
    return Device.model_validate(record.setup()["device"]), Calibration.model_validate(calibration)


def _network(record: Record) -> Iterator[str]:
    job, result = record.job, TrainResult.model_validate(result_of(record.job))
    spec = TrainJob.model_validate(job.spec)
    if spec.unitary:
        raise ConflictError("its perceptrons are free unitaries, not gates; export it as json")
    best = result.runs[result.best_run]
    # A run that was recalibrated on the way has angles that suit its last calibration.
    last = record.store.epochs.page(
        job.id, 0, 1, detail=False, run=result.best_run, epoch=len(best.curve) - 1
    ).items
    played = last[0].calibration_id if last else None
    chip = _chip(record, played or job.calibration_id)
    network, placement = build_network(spec, *chip)
    yield f"// Run {result.best_run}, the best, with the final value {best.final:.6g}."
    yield f"// Prepare the input on layer0. The output is the state of layer{len(network.layers)}."
    for index, width in enumerate(network.widths):
        names = f" // {json.dumps(placement.qubits[index])}" if placement else ""
        yield f"qreg layer{index}[{width}];{names}"
    for index, (layer, angles) in enumerate(network.split(np.array(best.parameters))):
        for perceptron, (first, second) in zip(layer.perceptrons, angles, strict=True):
            source = f"layer{index}[{perceptron.source}]"
            target = f"layer{index + 1}[{perceptron.target}]"
            yield f"rx({_angle(first)}) {source};"
            yield f"rx({_angle(second)}) {target};"
            yield _controlled_phase(perceptron.conditional_phase_rad, source, target)


def _controlled_phase(radians: float, first: str, second: str) -> str:
    return f"{'cz' if radians == np.pi else f'cu1({_angle(radians)})'} {first}, {second};"


def _circuit(record: Record) -> Iterator[str]:
    spec = CircuitJob.model_validate(record.job.spec)
    device, calibration = _chip(record, record.job.calibration_id)
    wires = {name: f"q[{index}]" for index, name in enumerate(device.qubits)}
    yield f"qreg q[{len(wires)}]; // {json.dumps(list(wires))}"
    yield f"creg c[{len(spec.measure)}];"
    for gate in spec.gates:
        if isinstance(gate, WaitGate):
            yield f"barrier q; // wait {gate.duration_ns:g} ns"
        elif isinstance(gate, CPhaseGate):
            phase = calibration.gates[device.gate(*gate.qubits).name].conditional_phase_rad
            yield _controlled_phase(phase, *(wires[qubit] for qubit in gate.qubits))
        else:
            yield from (f"{gate.gate}({_angle(gate.angle)}) {wires[q]};" for q in gate.qubits)
    yield from (f"measure {wires[qubit]} -> c[{bit}];" for bit, qubit in enumerate(spec.measure))
