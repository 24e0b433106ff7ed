"""A `predict` job from end to end: what a trained network makes of some inputs."""

from itertools import pairwise
from typing import Any, NamedTuple

from labserver import machines
from labserver.errors import InputError, Problem
from labserver.jobs.kinds.footprint import COMPLEX_BYTES, JSON_BYTES, Footprint
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.qnn.building import AnyNetwork, build, follows_gate_order, spelled_out
from labserver.qnn.given import given_angles, given_states, given_unitaries
from labserver.qnn.machine import Load, Machine
from labserver.qnn.observation import Probe
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.measurement import pauli_settings
from labserver.quantum.uncertainty import element_errors
from labserver.specs.predict import PredictJob, PredictResult, TrainedModel
from labserver.specs.values import encode_array

_SHOTS = 10_000
_INPUTS_A_STEP = 16
_REMOTE_CIRCUITS = 1000
"""In one step, where each may wait in a provider's queue."""
_STEP_BYTES = 250_000_000
"""The memory that the inputs of one step take in the widest layers."""


class _Loaded(NamedTuple):
    network: AnyNetwork
    parameters: Real
    inputs: Complex


def resolve(spec: PredictJob, equipment: Equipment) -> Resolved[PredictJob]:
    assert isinstance(spec.model, TrainedModel)
    backend = spec.backend or "rack"
    machine = machines.named(backend, equipment, spec.noise)
    if spec.shots and not machine.takes_shots:
        raise InputError(f"needs the rack or a machine, not {backend}", "shots")
    try:
        named = machine.with_qubits(spelled_out(spec.model.network, machine.description))
        spec = spec.model_copy(update={"model": spec.model.model_copy(update={"network": named})})
        network, _, inputs = _load(spec, machine)
        size = machine.check(network, {"inputs[{}]": inputs})
    except InputError as error:
        raise InputError.of(map(_in_model, error.problems)) from error
    shots = (spec.shots or _SHOTS) if machine.takes_shots else None
    spec = spec.model_copy(update={"backend": backend, "shots": shots})
    numbers = len(inputs) * 2 * 4 ** network.widths[-1] * (1 + machine.takes_shots)
    channels = sum(2**new * 4**old for old, new in pairwise(network.widths))
    working = COMPLEX_BYTES * (2 * inputs.size + 2 * channels) + size.model_bytes + _STEP_BYTES
    steps, settings = _steps(len(inputs), network, machine), 3 ** network.widths[-1]
    return Resolved(
        spec,
        machine.needs_rack,
        len(steps),
        _all_shots(spec, network),
        _chip_seconds(spec, network, machine),
        requests=[Load(1, len(each) * settings, shots) for each in steps] if shots else (),
        footprint=Footprint(working, numbers, JSON_BYTES * numbers),
        has_ordered_angles=follows_gate_order(named, machine.description),
    )


def run(spec: PredictJob, context: Context) -> Steps:
    machine = context.machine(spec.backend or "rack", spec.noise)
    network, parameters, inputs = _load(spec, machine)
    *_, width = widths = network.widths
    plan = [Probe(len(widths) - 1, tuple(pauli_settings(width)), spec.shots or 0)]
    steps, observer = _steps(len(inputs), network, machine), machine.observer(network)
    for number in range(len(context.history.parts()), len(steps)):
        machine.seed(context.noise_seed, number)
        seen = observer.observe(parameters[None], inputs[steps[number]], plan)
        part: dict[str, Any] = {"outputs": list(map(encode_array, seen.states[0][0]))}
        if seen.covariance is not None:
            part["errors"] = [encode_array(element_errors(each)) for each in seen.covariance[0]]
        yield Step(number + 1, parts={number: part})
    parts = context.history.parts().values()
    result = PredictResult(
        outputs=[rho for part in parts for rho in part["outputs"]],
        output_errors=[each for part in parts for each in part.get("errors", ())] or None,
        chip_seconds=_chip_seconds(spec, network, machine),
    )
    return Outcome(result)


def _steps(inputs: int, network: AnyNetwork, machine: Machine) -> list[range]:
    """The inputs of each step."""
    size = max(_INPUTS_A_STEP, machine.is_remote * _REMOTE_CIRCUITS // 3 ** network.widths[-1])
    return [range(first, min(first + size, inputs)) for first in range(0, inputs, size)]


def _load(spec: PredictJob, machine: Machine) -> _Loaded:
    model = spec.model
    assert isinstance(model, TrainedModel)
    network = build(model.network, machine.description)
    if model.unitaries:
        parameters = given_unitaries(model.unitaries, network, "model.unitaries")
    else:
        parameters = given_angles(model.parameters or [], network, "model.parameters")
    return _Loaded(network, parameters, given_states(spec.inputs, network.widths[0], "inputs"))


def _all_shots(spec: PredictJob, network: AnyNetwork) -> int:
    settings: int = 3 ** network.widths[-1]
    return len(spec.inputs) * settings * (spec.shots or 0)


def _chip_seconds(spec: PredictJob, network: AnyNetwork, machine: Machine) -> float:
    (each_s,) = machine.layer_seconds(network, [len(network.widths) - 1])
    return _all_shots(spec, network) * each_s


def _in_model(problem: Problem) -> Problem:
    is_network = problem.field.startswith("network")
    return problem._replace(field=f"model.{problem.field}") if is_network else problem
