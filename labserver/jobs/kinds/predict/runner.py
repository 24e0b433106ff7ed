"""A `predict` job from end to end: what a trained network makes of some inputs."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from labserver.errors import InputError, Problem
from labserver.jobs.kinds import networks
from labserver.jobs.kinds.footprint import COMPLEX_BYTES, JSON_BYTES, Footprint
from labserver.jobs.kinds.noisy_size import noisy_size
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps, shot_seconds
from labserver.lab.store.steps import Step
from labserver.machines.circuits import Placement
from labserver.machines.ideal import ComputedBackend
from labserver.machines.rack import RackBackend
from labserver.qnn.brownian import NoisyNeurons
from labserver.qnn.network import Network
from labserver.qnn.training import Probe, StateSource
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.measurement import pauli_settings
from labserver.quantum.uncertainty import element_errors
from labserver.specs.predict import PredictJob, PredictResult, TrainedModel
from labserver.specs.values import encode_array
from sequences.calibration import Calibration
from sequences.device import Device

_SHOTS = 10_000
_INPUTS_A_STEP = 16
_STEP_BYTES = 250_000_000
"""The memory that the inputs of one step take in the widest layers."""


class _Loaded(NamedTuple):
    network: networks.AnyNetwork
    placement: Placement | None
    parameters: Real
    inputs: Complex


def resolve(spec: PredictJob, device: Device, calibration: Calibration) -> Resolved[PredictJob]:
    assert isinstance(spec.model, TrainedModel)
    backend = spec.backend or "rack"
    on_rack, model_bytes = backend == "rack", 0
    try:
        named = networks.listed(spec.model.network, device)
        named = networks.for_the_rack(named, device, calibration) if on_rack else named
        spec = spec.model_copy(update={"model": spec.model.model_copy(update={"network": named})})
        network, placement, _, inputs = loaded = _load(spec, device, calibration)
        if on_rack and placement:
            networks.check_playable(placement, {"inputs[{}]": inputs}, device, calibration)
        elif backend == "noisy" and isinstance(network, Network):
            model_bytes = noisy_size(
                placement or network, spec.noise, device, calibration
            ).model_bytes
    except InputError as error:
        raise InputError.of(map(_in_model, error.problems)) from error
    shots = (spec.shots or _SHOTS) if on_rack else None
    spec = spec.model_copy(update={"backend": backend, "shots": shots})
    steps = len(range(0, len(inputs), _INPUTS_A_STEP))
    numbers = len(inputs) * 2 * 4 ** network.widths[-1] * (1 + on_rack)
    channels = sum(2**new * 4**old for old, new in pairwise(network.widths))
    working = COMPLEX_BYTES * (2 * inputs.size + 2 * channels) + model_bytes + _STEP_BYTES
    footprint = Footprint(working, numbers, JSON_BYTES * numbers)
    return Resolved(
        spec,
        on_rack,
        steps,
        _all_shots(spec, network),
        _chip_seconds(spec, loaded, device, calibration),
        footprint=footprint,
        has_ordered_angles=networks.follows_gate_order(named, device),
    )


def run(spec: PredictJob, context: Context) -> Steps:
    on_rack = spec.backend == "rack"
    calibration = context.active.calibration if on_rack else context.first_calibration
    loaded = _load(spec, context.device, calibration)
    *_, width = widths = loaded.network.widths
    plan = [Probe(len(widths) - 1, tuple(pauli_settings(width)), spec.shots or 0)]
    firsts = range(0, len(loaded.inputs), _INPUTS_A_STEP)
    for number in range(len(context.history.parts()), len(firsts)):
        inputs = loaded.inputs[firsts[number] :][:_INPUTS_A_STEP]
        seen = _backend(spec, loaded, context, number).observe(loaded.parameters, inputs, plan)
        part: dict[str, Any] = {"outputs": list(map(encode_array, seen.states[0][0]))}
        if seen.covariance is not None:
            part["errors"] = [encode_array(element_errors(each)) for each in seen.covariance[0]]
        yield Step(number + 1, parts={number: part})
    parts = context.history.parts().values()
    result = PredictResult(
        outputs=[rho for part in parts for rho in part["outputs"]],
        output_errors=[each for part in parts for each in part.get("errors", ())] or None,
        chip_seconds=_chip_seconds(spec, loaded, context.device, calibration),
    )
    return Outcome(result)


def _load(spec: PredictJob, device: Device, calibration: Calibration) -> _Loaded:
    model = spec.model
    assert isinstance(model, TrainedModel)
    network, placement = networks.placed(model.network, device, calibration)
    if isinstance(network, Network):
        networks.check_angles(model.parameters or [], network, "model.parameters")
        parameters = np.array(model.parameters)
    else:
        parameters = networks.packed_unitaries(model.unitaries or [], network, "model.unitaries")
    inputs = networks.layer_states(spec.inputs, network.widths[0], "inputs")
    return _Loaded(network, placement, parameters[None], inputs)


def _backend(spec: PredictJob, loaded: _Loaded, context: Context, step: int) -> StateSource:
    """The backend for one step. It is seeded by the step, so that a resumed job draws the same."""
    network, placement = loaded.network, loaded.placement
    if spec.backend == "ideal":
        return ComputedBackend(network)
    if not isinstance(network, Network):
        assert spec.noise is not None
        rng = np.random.default_rng([context.noise_seed, step])
        return ComputedBackend(NoisyNeurons(network, spec.noise.neuron_strength or 0, rng))
    if spec.backend == "noisy":
        device, calibration = context.device, context.first_calibration
        return networks.noisy_backend(placement or network, spec.noise, device, calibration)
    assert placement is not None
    context.player.seed(context.noise_seed, step)
    return RackBackend(context.player, placement)


def _all_shots(spec: PredictJob, network: networks.AnyNetwork) -> int:
    settings: int = 3 ** network.widths[-1]
    return len(spec.inputs) * settings * (spec.shots or 0)


def _chip_seconds(
    spec: PredictJob, loaded: _Loaded, device: Device, calibration: Calibration
) -> float:
    if spec.backend != "rack" or loaded.placement is None:
        return 0.0
    deepest = loaded.placement.circuit(len(loaded.network.widths) - 1)
    return _all_shots(spec, loaded.network) * shot_seconds(deepest, device, calibration)


def _in_model(problem: Problem) -> Problem:
    is_network = problem.field.startswith("network")
    return problem._replace(field=f"model.{problem.field}") if is_network else problem
