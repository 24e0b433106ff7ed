"""A training's problem, and the states of one of its epochs beside what they should be."""

from itertools import pairwise
from string import ascii_lowercase
from typing import TypeAlias

import numpy as np

from labserver.jobs.kinds.networks import rotations
from labserver.jobs.kinds.train.baselines import are_quick, baselines
from labserver.jobs.kinds.train.problem import LearningProblem, pose
from labserver.jobs.reports.stored import StoredJob, pick
from labserver.qnn.backpropagation import propagate
from labserver.qnn.network import Network
from labserver.qnn.objectives import Energy, MeanOverlap, MeanRootFidelity
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Real, dagger
from labserver.quantum.fidelity import root_fidelity
from labserver.quantum.states import density
from labserver.specs.jobs import Epoch
from labserver.specs.tasks import ChannelTask, GroundStateTask, RandomPairsTask
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult
from labserver.specs.values import decode_array, encode_array
from labserver.specs.views import Choice, LayerState, Link, Reference, TrainingProblem

_DEGENERATE = 1e-9
_Stored: TypeAlias = StoredJob[TrainJob, TrainResult]


def problem(stored: _Stored) -> TrainingProblem:
    spec, posed = _posed(stored)
    network, objective = posed.network, posed.objective
    layers = [
        [f"{letter}{layer}" for letter in ascii_lowercase[:width]]
        for layer, width in enumerate(network.widths)
    ]
    resets: list[list[str]] = [[] for _ in layers]
    if posed.placement:
        layers = [list(qubits) for qubits in posed.placement.qubits]
        resets = [list(qubits) for qubits in posed.placement.resets]
    return TrainingProblem(
        layers=layers,
        resets=resets,
        on_device=posed.placement is not None,
        links=_links(network, layers),
        inputs=input_names(spec, posed),
        maximised=objective.direction > 0,
        exact=posed.ground_energy,
        baselines=baselines(spec, posed) if are_quick(spec, posed) else None,
    )


def states(stored: _Stored, choice: Choice) -> list[LayerState]:
    spec, posed = _posed(stored)
    epoch, widths = stored.epoch(choice.run, choice.epoch), posed.network.widths
    rho = pick(list(posed.objective.inputs), choice.input, "input")
    noiseless = {} if spec.backend == "ideal" else _noiseless(stored, spec, posed, epoch, rho)
    targets = {}
    if isinstance(spec.task, ChannelTask) and (angles := spec.task.target.parameters):
        targets = _layer_states(posed.network, np.array(angles), rho)
    found = []
    for record in epoch.layers or ():
        if record.states is None:
            continue
        layer = record.layer
        state = decode_array({part: rows[choice.input] for part, rows in record.states.items()})
        if layer == len(widths) - 1:
            targets[layer] = _output_target(posed, choice.input, state)
        partly = 0 < len(record.settings or ()) < 3 ** widths[layer]
        found.append(
            LayerState(
                layer=layer,
                state=encode_array(state),
                settings=record.settings,
                partly_measured=partly,
                target=_reference(state, targets.get(layer), partly),
                noiseless=_reference(state, noiseless.get(layer), partly),
            )
        )
    return found


def input_names(spec: TrainJob, posed: LearningProblem) -> list[str]:
    """A name for each input: a product state's letters, or else its position."""
    if isinstance(spec.task, GroundStateTask):
        return [",".join("0" * posed.network.widths[0])]
    if isinstance(spec.task, RandomPairsTask):
        return [f"pair {index}" for index in range(len(posed.objective.inputs))]
    given = enumerate(spec.task.inputs)
    return [state if isinstance(state, str) else f"input {index}" for index, state in given]


def _posed(stored: _Stored) -> tuple[TrainJob, LearningProblem]:
    return stored.spec, pose(stored.spec, stored.device, stored.calibration())


def _links(network: Network | UnitaryNetwork, names: list[list[str]]) -> list[Link]:
    if isinstance(network, UnitaryNetwork):
        return [
            Link(layer=number, source=source, target=target)
            for number, (old, new) in enumerate(pairwise(names), 1)
            for target in new
            for source in old
        ]
    return [
        Link(layer=number, source=names[number - 1][each.source], target=names[number][each.target])
        for number, layer in enumerate(network.layers, 1)
        for each in layer.perceptrons
    ]


def _noiseless(
    stored: _Stored, spec: TrainJob, posed: LearningProblem, epoch: Epoch, rho: Complex
) -> dict[int, Complex]:
    if isinstance(posed.network, UnitaryNetwork):
        layers = [np.array([decode_array(each) for each in layer]) for layer in epoch.unitaries]
        return _layer_states(posed.network, posed.network.pack(layers), rho)
    # With the conditional phases that were played in this epoch.
    network, _ = rotations(spec.network, stored.device, stored.calibration(epoch.calibration_id))
    return _layer_states(network, np.array(epoch.parameters), rho)


def _layer_states(
    network: Network | UnitaryNetwork, parameters: Real, rho: Complex
) -> dict[int, Complex]:
    after = propagate(network.channels(parameters[None]), rho[None])
    return {layer: batch[0, 0] for layer, batch in enumerate(after, start=1)}


def _output_target(posed: LearningProblem, index: int, state: Complex) -> Complex:
    """The target output. Of several ground states, it is the one nearest to `state`."""
    objective = posed.objective
    if isinstance(objective, MeanOverlap | MeanRootFidelity):
        return np.asarray(objective.targets[index])
    assert isinstance(objective, Energy)
    energies, vectors = np.linalg.eigh(objective.hamiltonian)
    ground = vectors[:, energies - energies[0] <= _DEGENERATE * np.abs(energies).max()]
    return density(ground @ np.linalg.eigh(dagger(ground) @ state @ ground)[1][:, -1])


def _reference(state: Complex, other: Complex | None, partly: bool) -> Reference | None:
    if other is None:
        return None
    fidelity = None if partly else float(root_fidelity(state, other))
    return Reference(state=encode_array(other), fidelity=fidelity)
