"""A stored job -> one of the circuits that it played on the rack."""

from typing import NamedTuple

import numpy as np

from labserver.backends.circuits import measured
from labserver.errors import ConflictError
from labserver.exports.views.source import Choice, Source, pick
from labserver.exports.views.training import input_names
from labserver.jobs.circuit import circuits
from labserver.jobs.problem import pose
from labserver.jobs.process_tomography.chip import ChipProcess
from labserver.quantum.measurement import pauli_settings, setting_label
from labserver.readers.counts import parse_setting
from labserver.specs.circuit import CircuitJob
from labserver.specs.jobs import JobSpec, parse_job
from labserver.specs.process_tomography import CircuitProcess, ProcessTomographyJob
from labserver.specs.sweep import SweepJob
from labserver.specs.train import TrainJob
from sequences.circuits import Circuit


class Played(NamedTuple):
    circuit: Circuit
    calibration_id: int
    inputs: list[str]
    layers: list[str]
    settings: list[str]


def played(source: Source, choice: Choice) -> Played:
    job = source.job
    if not job.needs_rack:
        raise ConflictError(f"job {job.id} is computed, and sends no pulses")
    if job.calibration_id is None:
        raise ConflictError(f"job {job.id} has not started, so it has sent no pulses")
    match spec := _spec(source, choice):
        case TrainJob(backend="rack"):
            return _of_training(source, spec, choice)
        case CircuitJob(backend="rack"):
            return _of_circuit(source, spec, choice, job.calibration_id)
        case ProcessTomographyJob(process=CircuitProcess() as process) if job.kind != "sweep":
            return _of_process(source, process, choice)
    raise ConflictError(f"this {job.kind} job keeps no record of circuits played on the rack")


def _spec(source: Source, choice: Choice) -> JobSpec:
    """The job's, or that of a sweep's point."""
    spec = parse_job(source.job.spec)
    if not isinstance(spec, SweepJob):
        return spec
    point = source.epoch(choice).point if spec.job.get("kind") == "train" else choice.point
    _, document = pick(list(spec.points()), point or 0, "point")
    return parse_job(document)


def _of_training(source: Source, spec: TrainJob, choice: Choice) -> Played:
    epoch = source.epoch(choice)
    posed = pose(spec, source.device, source.calibration(epoch.calibration_id))
    assert posed.placement is not None
    assert epoch.calibration_id is not None
    qubits, records = posed.placement.qubits, [r for r in epoch.layers or () if r.settings]
    record = pick(records, choice.layer, "layer")
    settings = record.settings or []
    rho = pick(list(posed.objective.inputs), choice.input, "input")
    body = posed.placement.bodies(np.array(epoch.parameters), rho)[record.layer - 1]
    setting = parse_setting(pick(settings, choice.setting, "setting"))
    return Played(
        measured(body, qubits[record.layer], setting),
        epoch.calibration_id,
        input_names(spec, posed),
        [f"{each.layer}: {', '.join(qubits[each.layer])}" for each in records],
        settings,
    )


def _of_circuit(source: Source, spec: CircuitJob, choice: Choice, calibration_id: int) -> Played:
    settings = pauli_settings(len(spec.measure)) if spec.tomography else []
    circuit = pick(circuits(spec, source.device), choice.setting if settings else 0, "setting")
    calibration_id = (source.job.result or {}).get("calibration_id", calibration_id)
    return Played(circuit, calibration_id, [], [], list(map(setting_label, settings)))


def _of_process(source: Source, process: CircuitProcess, choice: Choice) -> Played:
    job = source.job
    parts = [part for part in source.lab.store.jobs.parts(job.id).values() if "output" in part]
    if not parts:
        raise ConflictError(f"job {job.id} has measured nothing yet")
    chip, inputs = ChipProcess.of(process, source.device), [p["output"]["input"] for p in parts]
    setting = pick(chip.settings, choice.setting, "setting")
    circuit = chip.circuit(pick(inputs, choice.input, "input"), setting)
    settings = list(map(setting_label, chip.settings))
    return Played(circuit, parts[choice.input]["calibration_id"], inputs, [], settings)
