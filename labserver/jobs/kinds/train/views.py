"""A training's problem, and the states of one of its epochs beside what they should be."""

from string import ascii_lowercase
from typing import TypeAlias

from labserver import machines
from labserver.jobs.reports.stored import StoredJob, pick
from labserver.qnn.backpropagation import propagate
from labserver.qnn.problem import Problem
from labserver.quantum.algebra import Complex
from labserver.quantum.fidelity import root_fidelity
from labserver.specs.jobs import Epoch
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult
from labserver.specs.values import decode_array, encode_array
from labserver.specs.views import Choice, LayerState, Link, Reference, TrainingProblem

_Stored: TypeAlias = StoredJob[TrainJob, TrainResult]


def posed(stored: _Stored, calibration_id: int | None = None) -> Problem:
    """The job's problem under this calibration, or else its first. It runs no plug-in."""
    spec, equipment = stored.spec, stored.equipment(calibration_id)
    return Problem.of(spec, machines.named(spec.backend, equipment, spec.noise))


def problem(stored: _Stored) -> TrainingProblem:
    found = posed(stored)
    network, task = found.network, found.task
    layers = [list(qubits) for qubits in network.qubits] or [
        [f"{letter}{layer}" for letter in ascii_lowercase[:width]]
        for layer, width in enumerate(network.widths)
    ]
    return TrainingProblem(
        layers=layers,
        resets=[list(qubits) for qubits in network.resets] or [[] for _ in layers],
        on_device=bool(network.qubits),
        links=[
            Link(layer=layer, source=layers[layer - 1][source], target=layers[layer][target])
            for layer, source, target in network.links()
        ],
        angles=network.parameter_names(layers),
        inputs=task.input_names,
        maximised=task.direction > 0,
        exact=task.exact,
        baselines=task.baselines() if task.is_quick else None,
    )


def states(stored: _Stored, choice: Choice) -> list[LayerState]:
    found, epoch = posed(stored), stored.epoch(choice.run, choice.epoch)
    rho, widths = pick(list(found.task.inputs), choice.input, "input"), found.network.widths
    seen = [
        (record, decode_array({part: each[choice.input] for part, each in record.states.items()}))
        for record in epoch.layers or ()
        if record.states
    ]
    targets = found.task.targets(choice.input, seen[-1][1]) if seen else {}
    noiseless = {} if found.machine.is_abstract else _noiseless(stored, epoch, rho)
    listed = []
    for record, state in seen:
        layer = record.layer
        partly = 0 < len(record.settings or ()) < 3 ** widths[layer]
        listed.append(
            LayerState(
                layer=layer,
                state=encode_array(state),
                settings=record.settings,
                partly_measured=partly,
                target=_reference(state, targets.get(layer), partly),
                noiseless=_reference(state, noiseless.get(layer), partly),
            )
        )
    return listed


def _noiseless(stored: _Stored, epoch: Epoch, rho: Complex) -> dict[int, Complex]:
    """With the conditional phases that were played in this epoch."""
    network = posed(stored, epoch.calibration_id).network
    after = propagate(network.channels(network.read(dict(epoch))[None]), rho[None])
    return {layer: batch[0, 0] for layer, batch in enumerate(after, start=1)}


def _reference(state: Complex, other: Complex | None, partly: bool) -> Reference | None:
    if other is None:
        return None
    fidelity = None if partly else float(root_fidelity(state, other))
    return Reference(state=encode_array(other), fidelity=fidelity)
