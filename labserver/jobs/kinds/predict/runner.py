"""A `predict` job from end to end: what a trained network makes of some inputs."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from labserver import limits, machines
from labserver.errors import InputError, Problem
from labserver.jobs.kinds.footprint import COMPLEX_BYTES, JSON_BYTES, Footprint
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.qnn.building import (
    AnyNetwork,
    build,
    follows_gate_order,
    not_local,
    spelled_out,
    state_numbers,
    windowed,
)
from labserver.qnn.given import given_angles, given_products, given_states, given_unitaries
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.local.cutting import cut_errors
from labserver.qnn.local.size import windows_bytes
from labserver.qnn.machine import Load, Machine
from labserver.qnn.network import Network
from labserver.qnn.observation import Probe
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.uncertainty import element_errors
from labserver.quantum.windows import all_settings, neighbours
from labserver.specs.predict import PredictJob, PredictResult, TrainedModel
from labserver.specs.values import encode_array

_SHOTS = 10_000
_INPUTS_A_STEP = 16
_WHOLE = 4
"""The widest last layer that is given whole, where it is measured or the network is wide."""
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
    numbers = len(inputs) * 2 * state_numbers(network)[-1] * (1 + machine.takes_shots)
    working = COMPLEX_BYTES * 2 * inputs.size + size.model_bytes + _STEP_BYTES
    if isinstance(network, Network) and network.outputs:
        working += windows_bytes(network, 1)
    else:
        working += COMPLEX_BYTES * 2 * sum(2**new * 4**old for old, new in pairwise(network.widths))
    steps, settings = _steps(len(inputs), network, machine), len(_probe(network, spec).settings)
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
    steps, observer = _steps(len(inputs), network, machine), machine.observer(network)
    plan = [_probe(network, spec)]
    for number in range(len(context.history.parts()), len(steps)):
        machine.seed(context.noise_seed, number)
        seen = observer.observe(parameters[None], inputs[steps[number]], plan)
        part: dict[str, Any] = {"outputs": _encoded((seen.fitted or seen.states)[0][0])}
        if seen.covariance is not None:
            errors = [
                element_errors(c) for c in seen.covariance.reshape(-1, *seen.covariance.shape[-2:])
            ]
            part["errors"] = _encoded(np.reshape(errors, seen.states[0].shape[1:]))
        if network.is_cut and not machine.takes_shots:
            cut = cut_errors(
                network, machine, parameters[None], inputs[steps[number]], *seen.states
            )
            part["cut_error"] = np.abs(cut).max().item()
        yield Step(number + 1, parts={number: part})
    parts = context.history.parts().values()
    outputs, errors = (
        [e for part in parts for e in part.get(k, ())] for k in ("outputs", "errors")
    )
    fields: dict[str, Any] = {"outputs": outputs, "output_errors": errors or None}
    if len(network.outputs) > 1:
        fields = {"outputs": [], "windows": network.outputs}
        fields |= {"window_outputs": outputs, "window_errors": errors or None}
    cut_error = max((part["cut_error"] for part in parts if "cut_error" in part), default=None)
    seconds = _chip_seconds(spec, network, machine)
    return Outcome(PredictResult(**fields, cut_error=cut_error, chip_seconds=seconds))


def _encoded(states: Complex) -> list[Any]:
    """For each input a matrix; or a list of them, if there are several windows."""
    if states.ndim > 3 and states.shape[1] > 1:
        return [list(map(encode_array, windows)) for windows in states]
    return list(map(encode_array, states.reshape(len(states), *states.shape[-2:])))


def _probe(network: AnyNetwork, spec: PredictJob) -> Probe:
    layer, settings = len(network.widths) - 1, all_settings(network.widths[-1], network.outputs)
    return Probe(layer, settings, spec.shots or 0, network.outputs)


def _steps(inputs: int, network: AnyNetwork, machine: Machine) -> list[range]:
    """The inputs of each step."""
    settings = len(all_settings(network.widths[-1], network.outputs))
    size = max(_INPUTS_A_STEP, machine.is_remote * _REMOTE_CIRCUITS // settings)
    size = 1 if network.outputs and not machine.takes_shots else size
    return [range(first, min(first + size, inputs)) for first in range(0, inputs, size)]


def _load(spec: PredictJob, machine: Machine) -> _Loaded:
    model = spec.model
    assert isinstance(model, TrainedModel)
    network = build(model.network, machine.description)
    if model.unitaries:
        parameters = given_unitaries(model.unitaries, network, "model.unitaries")
    else:
        parameters = given_angles(model.parameters or [], network, "model.parameters")
    first, *_, last = network.widths
    is_wide = max(network.widths) > limits.WIDTH
    if not (isinstance(network, Network) and (is_wide or (machine.takes_shots and last > _WHOLE))):
        return _Loaded(network, parameters, given_states(spec.inputs, first, "inputs"))
    try:
        network = windowed(network, neighbours(last) if last > _WHOLE else (tuple(range(last)),))
    except NotLocalError as error:
        raise not_local(error, "network") from error
    return _Loaded(network, parameters, given_products(spec.inputs, first, "inputs"))


def _all_shots(spec: PredictJob, network: AnyNetwork) -> int:
    return len(spec.inputs) * len(_probe(network, spec).settings) * (spec.shots or 0)


def _chip_seconds(spec: PredictJob, network: AnyNetwork, machine: Machine) -> float:
    (each_s,) = machine.layer_seconds(network, [len(network.widths) - 1])
    return _all_shots(spec, network) * each_s


def _in_model(problem: Problem) -> Problem:
    is_network = problem.field.startswith("network")
    return problem._replace(field=f"model.{problem.field}") if is_network else problem
