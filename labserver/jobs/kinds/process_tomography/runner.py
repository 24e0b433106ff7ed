"""The runner of `process_tomography` jobs.

The parts are the outputs measured, if any, and then the trials.
"""

from collections.abc import Generator
from typing import Any

import numpy as np

from labserver.jobs.kinds.process_tomography.chip import ChipProcess, ChipRecord
from labserver.jobs.kinds.process_tomography.plan import Plan, Stream
from labserver.jobs.kinds.process_tomography.trials import Trials
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.machines.sampled import SampledMachine
from labserver.qnn.machine import Load
from labserver.quantum.algebra import Complex
from labserver.quantum.circuits.writing import Register, to_qasm
from labserver.quantum.unitaries import gate_fidelity, phase_aligned, similarity
from labserver.specs.process_tomography import (
    CircuitProcess,
    MeasuredOutput,
    ProcessTomographyJob,
    ProcessTomographyResult,
    Trial,
)
from labserver.specs.values import decode_array, encode_array

_QUBIT_ORDER = "q[0] is the first Kronecker factor of the unitary. Qiskit's matrices put it last."


def resolve(spec: ProcessTomographyJob, equipment: Equipment) -> Resolved[ProcessTomographyJob]:
    plan = Plan.of(spec, equipment)
    plan.check_limits()
    steps, chip = spec.trials * plan.epochs, _chip(plan)
    if chip is None:
        details = {"swap_test_shots": spec.trials * plan.trial_shots} if plan.swap_shots else {}
        return Resolved(plan.spec, False, steps, details=details, footprint=plan.footprint)
    machine = plan.machine
    chip.check(plan.training_states, machine)
    inputs = plan.training_states + plan.validation_states
    at_once = _inputs_a_step(plan)
    shots = inputs * _input_shots(plan, chip)
    return Resolved(
        plan.spec,
        machine.needs_rack,
        inputs + steps,
        shots=shots,
        chip_seconds=shots * chip.shot_seconds(machine),
        loads=inputs,
        requests=[Load(inputs // at_once, at_once * len(chip.settings), plan.spec.shots or 0)],
        footprint=plan.footprint,
    )


def run(spec: ProcessTomographyJob, context: Context) -> Steps:
    plan = Plan.of(spec, context.equipment)
    chip = _chip(plan)
    if chip is None:
        result = yield from _learn_known(plan, context)
    else:
        result = yield from _learn_chip(plan, chip, context)
    return Outcome(result, result.accuracy)


def _chip(plan: Plan) -> ChipProcess | None:
    process = plan.spec.process
    if isinstance(process, CircuitProcess) and plan.machine.takes_shots:
        return ChipProcess.of(process, plan.machine)
    return None


def _learn_known(plan: Plan, context: Context) -> Generator[Step, None, ProcessTomographyResult]:
    target = plan.target()
    training, validation = plan.examples(target)
    trials = Trials(plan, training, validation, context)
    yield from trials.steps()
    runs = [
        run.model_copy(update={"similarity": similarity(_unitary(plan, run), target)})
        for run in trials.finished()
    ]
    best = _best(runs)
    unitary = _unitary(plan, runs[best])
    return _result(
        plan,
        runs,
        unitary,
        shots=sum(run.shots for run in runs),
        chip_seconds=0,
        similarity=runs[best].similarity,
        identity_similarity=similarity(np.eye(len(target), dtype=complex), target),
        gate_fidelity=gate_fidelity(unitary, target),
        target=encode_array(target),
    )


def _learn_chip(
    plan: Plan, chip: ChipProcess, context: Context
) -> Generator[Step, None, ProcessTomographyResult]:
    machine = context.machine(plan.machine.name)
    assert isinstance(machine, SampledMachine)
    record = yield from _measure(plan, chip, machine, context)
    examples = record.examples(plan.training_states)
    trials = Trials(plan, *examples, context, len(record.outputs), record.calibration_id)
    yield from trials.steps()
    runs = trials.finished()
    unitary = phase_aligned(_unitary(plan, runs[_best(runs)]), record.intended)
    shots = len(_measurements(context)) * _input_shots(plan, chip)
    seconds, report = shots * chip.shot_seconds(machine), record.report(unitary)
    return _result(plan, runs, unitary, shots=shots, chip_seconds=seconds, chip=report)


def _measure(
    plan: Plan, chip: ChipProcess, machine: SampledMachine, context: Context
) -> Generator[Step, None, ChipRecord]:
    """If the calibration changes before the last input, all are measured anew."""
    inputs = chip.inputs(plan.training_states + plan.validation_states)
    parts = _measurements(context)
    kept = [part for part in parts if part["calibration_id"] == parts[-1]["calibration_id"]]
    if 0 < len(kept) < len(inputs) and kept[0]["calibration_id"] != machine.calibration_id:
        kept = []
    number, intended = len(parts), encode_array(chip.intended(machine))
    while some := inputs[len(kept) :][: _inputs_a_step(plan)]:
        machine.seed(context.noise_seed, Stream.CHIP, number)
        shared = {"calibration_id": machine.calibration_id, "intended": intended}
        measured = chip.measure(some, plan.spec.shots or 0, machine)
        new = [{"output": output.model_dump()} | shared for output in measured]
        kept += new
        yield Step(len(kept), parts=dict(enumerate(new, start=number)))
        number += len(new)
    outputs = [MeasuredOutput(**part["output"]) for part in kept]
    first = kept[0]
    return ChipRecord(
        chip.qubits, first["calibration_id"], decode_array(first["intended"]), outputs
    )


def _inputs_a_step(plan: Plan) -> int:
    """One; or all, where each step would wait in a provider's queue."""
    return plan.training_states + plan.validation_states if plan.machine.is_remote else 1


def _measurements(context: Context) -> list[dict[str, Any]]:
    return [part for part in context.history.parts().values() if "output" in part]


def _input_shots(plan: Plan, chip: ChipProcess) -> int:
    return len(chip.settings) * (plan.spec.shots or 0)


def _best(runs: list[Trial]) -> int:
    return int(np.argmax([run.accuracy for run in runs]))


def _unitary(plan: Plan, run: Trial) -> Complex:
    identity = np.eye(2**plan.ansatz.qubits, dtype=complex)
    return plan.ansatz.apply(np.array(run.parameters), identity)


def _result(
    plan: Plan, runs: list[Trial], unitary: Complex, **more: Any
) -> ProcessTomographyResult:
    best = _best(runs)
    gates = plan.ansatz.gates(np.array(runs[best].parameters))
    qubits = list(map(str, range(plan.ansatz.qubits)))
    return ProcessTomographyResult(
        accuracy=runs[best].accuracy,
        cnots=sum(gate.name == "cx" for gate in gates),
        qasm=to_qasm(gates, [Register("q", qubits)], comments=[_QUBIT_ORDER]),
        unitary=encode_array(unitary),
        best_run=best,
        runs=runs,
        **more,
    )
