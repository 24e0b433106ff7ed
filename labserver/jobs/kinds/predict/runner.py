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
    state_numbers,
)
from labserver.qnn.given import given_angles, given_inputs, given_unitaries, reading_windows
from labserver.qnn.inputs import Inputs, circuit_counts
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
    inputs: Inputs


def resolve(spec: PredictJob, equipment: Equipment) -> Resolved[PredictJob]:
    if not isinstance(spec.model, TrainedModel):
        raise InputError("a sweep's grid cannot name earlier jobs here", "model")
    backend = spec.backend or "rack"
    machine = machines.named(backend, equipment, spec.noise)
    if spec.shots and not machine.takes_shots:
        raise InputError(f"needs the rack or a machine, not {backend}", "shots")
    try:
        named = machine.resolved(spec.model.network)
        spec = spec.model_copy(update={"model": spec.model.model_copy(update={"network": named})})
        network, _, inputs = loaded = _load(spec, machine)
        size = machine.check(network, {"inputs[{}]": inputs})
    except InputError as error:
        raise InputError.of(map(_in_model, error.problems)) from error
    shots = (spec.shots or _SHOTS) if machine.takes_shots else None
    spec = spec.model_copy(update={"backend": backend, "shots": shots})
    numbers = len(inputs) * 2 * state_numbers(network)[-1] * (1 + machine.takes_shots)
    working = (
        COMPLEX_BYTES * 2 * len(inputs) * state_numbers(network)[0] + size.model_bytes + _STEP_BYTES
    )
    if isinstance(network, Network) and network.outputs:
        working += windows_bytes(network, 1)
    else:
        working += COMPLEX_BYTES * 2 * sum(2**new * 4**old for old, new in pairwise(network.widths))
    return Resolved(
        spec,
        machine.needs_rack,
        len(_steps(len(inputs), network, machine)),
        _all_shots(spec, loaded, machine),
        _chip_seconds(spec, loaded, machine),
        requests=_loads(spec, loaded, machine),
        footprint=Footprint(working, numbers, JSON_BYTES * numbers),
        has_ordered_angles=follows_gate_order(named, machine.description),
    )


def run(spec: PredictJob, context: Context) -> Steps:
    machine = context.machine(spec.backend or "rack", spec.noise)
    network, parameters, inputs = loaded = _load(spec, machine)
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
    if classes := getattr(spec.model, "classes", None):
        fields |= _classified(outputs, errors, classes)
    seconds = _chip_seconds(spec, loaded, machine)
    zeros = [each["re"][0][0] for each in fields["outputs"]]
    result = PredictResult(**fields, cut_error=cut_error, chip_seconds=seconds)
    return Outcome(result, float(np.mean(zeros)) if zeros else None)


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
    last = network.widths[-1]
    if model.classes and model.classes > 2**last:
        raise InputError(f"a last layer of {last} has only {2**last} outcomes", "model.classes")
    is_wide = max(network.widths) > limits.WIDTH
    if isinstance(network, Network) and (is_wide or (machine.takes_shots and last > _WHOLE)):
        outputs = neighbours(last) if last > _WHOLE else (tuple(range(last)),)
        try:
            network = reading_windows(network, outputs, spec.inputs, machine.takes_shots)
        except NotLocalError as error:
            raise not_local(error, "network") from error
    if model.classes and len(network.outputs) > 1:
        raise InputError(f"a class is read from at most {_WHOLE} qubits", "model.classes")
    return _Loaded(network, parameters, *given_inputs({"inputs": spec.inputs}, network))


def _classified(outputs: list[Any], errors: list[Any], classes: int) -> dict[str, Any]:
    chances, bars = (
        [np.diag(rho["re"])[:classes].tolist() for rho in x] for x in (outputs, errors)
    )
    labels = np.argmax(chances, axis=1).tolist()
    return {"labels": labels, "probabilities": chances, "probability_errors": bars or None}


def _loads(spec: PredictJob, loaded: _Loaded, machine: Machine) -> list[Load]:
    settings, counts = len(_probe(loaded.network, spec).settings), circuit_counts(loaded.inputs)
    steps = _steps(len(counts), loaded.network, machine) if spec.shots else ()
    return [Load(1, settings * sum(counts[row] for row in each), spec.shots or 0) for each in steps]


def _all_shots(spec: PredictJob, loaded: _Loaded, machine: Machine) -> int:
    return round(sum(load.circuits * load.shots for load in _loads(spec, loaded, machine)))


def _chip_seconds(spec: PredictJob, loaded: _Loaded, machine: Machine) -> float:
    (each_s,) = machine.layer_seconds(loaded.network, [len(loaded.network.widths) - 1])
    return _all_shots(spec, loaded, machine) * each_s


def _in_model(problem: Problem) -> Problem:
    is_network = problem.field.startswith("network")
    return problem._replace(field=f"model.{problem.field}") if is_network else problem
