"""An `evaluate` job from end to end."""

from labserver import machines
from labserver.errors import InputError
from labserver.jobs.kinds.footprint import COMPLEX_BYTES, JSON_BYTES, Footprint
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.qnn.backpropagation import isometry_size
from labserver.qnn.building import follows_gate_order, state_numbers
from labserver.qnn.evaluation import Evaluation
from labserver.qnn.local.size import windows_bytes
from labserver.qnn.machine import Load, Machine
from labserver.qnn.methods.shifts import CIRCUIT_BYTES
from labserver.specs.evaluate import EvaluateJob, EvaluateResult

_SHOTS = 1000


def resolve(spec: EvaluateJob, equipment: Equipment) -> Resolved[EvaluateJob]:
    machine = machines.named(spec.backend, equipment, spec.noise)
    if spec.shots and not machine.takes_shots:
        raise InputError(f"needs the rack or a machine, not {spec.backend}", "shots")
    named = machine.resolved(spec.network)
    shots = (spec.shots or _SHOTS) if machine.takes_shots else None
    evaluation = Evaluation(
        spec := spec.model_copy(update={"network": named, "shots": shots}), machine
    )
    network, inputs, loads = evaluation.network, len(evaluation.inputs), _loads(spec, evaluation)
    working = machine.check(network, {"inputs[{}]": evaluation.inputs}).model_bytes
    working += sum(CIRCUIT_BYTES * network.numbers * load.circuits for load in loads)
    if network.outputs:
        working += windows_bytes(network, inputs + len(spec.observables))
    else:
        states = (inputs + len(spec.observables)) * sum(state_numbers(network))
        working += (
            4 * COMPLEX_BYTES * (states + len(network.layers) * isometry_size(network.widths))
        )
    numbers = 2 * inputs * len(spec.observables) * (1 + network.size * spec.gradient)
    return Resolved(
        spec,
        machine.needs_rack,
        shots=_shots(loads),
        chip_seconds=_chip_seconds(spec, evaluation, machine),
        details={"parameters": network.size},
        requests=loads,
        footprint=Footprint(working, numbers, JSON_BYTES * numbers),
        has_ordered_angles=follows_gate_order(named, machine.description),
    )


def run(spec: EvaluateJob, context: Context) -> Steps:
    evaluation = Evaluation(spec, machine := context.machine(spec.backend, spec.noise))
    if not context.history.parts():
        machine.seed(context.noise_seed)
        found = evaluation.at(evaluation.parameters, gradient=spec.gradient)._asdict()
        yield Step(1, parts={0: {name: x.tolist() for name, x in found.items() if x is not None}})
    seconds = _chip_seconds(spec, evaluation, machine)
    result = EvaluateResult(**context.history.parts()[0], chip_seconds=seconds)
    return Outcome(result, sum(row[0] for row in result.values) / len(result.values))


def _loads(spec: EvaluateJob, evaluation: Evaluation) -> list[Load]:
    return [evaluation.load(gradient=spec.gradient)] if spec.shots else []


def _shots(loads: list[Load]) -> int:
    return round(sum(load.circuits * load.shots for load in loads))


def _chip_seconds(spec: EvaluateJob, evaluation: Evaluation, machine: Machine) -> float:
    (each_s,) = machine.layer_seconds(evaluation.network, [len(evaluation.network.layers)])
    return each_s * _shots(_loads(spec, evaluation))
