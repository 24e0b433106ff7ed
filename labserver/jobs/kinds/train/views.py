"""A training's problem, and the states of one of its epochs beside what they should be."""

from string import ascii_lowercase
from typing import TypeAlias

from labserver import machines
from labserver.jobs.reports.stored import StoredJob, pick
from labserver.qnn import measuring
from labserver.qnn.backpropagation import propagate
from labserver.qnn.inputs import Inputs
from labserver.qnn.problem import Problem
from labserver.quantum.algebra import Complex
from labserver.quantum.fidelity import root_fidelity
from labserver.quantum.windows import Finder, marginals
from labserver.specs.jobs import Epoch
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult
from labserver.specs.values import decode_array, encode_array
from labserver.specs.views import Choice, LayerState, Link, Reference, TrainingProblem

_Stored: TypeAlias = StoredJob[TrainJob, TrainResult]


def posed(stored: _Stored, calibration_id: int | None = None) -> Problem:
    """The job's problem under this calibration, or else its first. It runs no plug-in."""
    spec = stored.spec
    first = machines.named(spec.backend, stored.equipment(), spec.noise)
    found = Problem.of(spec.model_copy(update={"network": first.resolved(spec.network)}), first)
    if calibration_id is None:
        return found
    return found.on(machines.named(spec.backend, stored.equipment(calibration_id), spec.noise))


def problem(stored: _Stored) -> TrainingProblem:
    found = posed(stored)
    network, task = found.network, found.task
    layers = [list(qubits) for qubits in network.qubits] or [
        [f"{_letters(index)}{layer}" for index in range(width)]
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
        term_qubits=list(map(list, task.term_qubits)) or None,
    )


def _letters(index: int) -> str:
    """a to z, and then aa, ab and so on."""
    more, last = divmod(index, len(ascii_lowercase))
    return (_letters(more - 1) if more else "") + ascii_lowercase[last]


def states(stored: _Stored, choice: Choice) -> list[LayerState]:
    found, epoch = posed(stored), stored.epoch(choice.run, choice.epoch)
    pick(found.task.input_names, choice.input, "input")
    if epoch.batch is not None and choice.input not in epoch.batch:
        return []
    index = choice.input if epoch.batch is None else epoch.batch.index(choice.input)
    is_known, widths = _with_measured(found, stored), found.network.widths
    rho = found.task.inputs[choice.input : choice.input + 1]
    noiseless = _noiseless(stored, epoch, rho) if is_known and not found.machine.is_abstract else {}
    if found.network.outputs:
        return _window_states(epoch, index, noiseless)
    seen = [
        (record, decode_array({part: each[index] for part, each in record.states.items()}))
        for record in epoch.layers or ()
        if record.states
    ]
    targets = found.task.targets(choice.input, seen[-1][1]) if seen and is_known else {}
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


def _with_measured(found: Problem, stored: _Stored) -> bool:
    """Whether the task's states are known. Those that were measured come with the result."""
    if stored.has_result and stored.result.measured:
        measuring.adopt(found, stored.result.measured)
        return True
    return not measuring.wanted(found)


def _window_states(epoch: Epoch, index: int, noiseless: dict[object, Complex]) -> list[LayerState]:
    listed = []
    for record in epoch.layers or ():
        assert record.windows is not None
        assert record.window_states is not None
        layer, windows = record.layer, tuple(map(tuple, record.windows))
        seen = decode_array({part: each[index] for part, each in record.window_states.items()})
        for window, state in zip(windows, seen, strict=True):
            listed.append(
                LayerState(
                    layer=layer,
                    window=list(window),
                    state=encode_array(state),
                    settings=None,
                    partly_measured=False,
                    target=None,
                    noiseless=_reference(state, noiseless.get((layer, window)), partly=False),
                )
            )
    return listed


def _noiseless(stored: _Stored, epoch: Epoch, rho: Inputs) -> dict[object, Complex]:
    """By layer, or by layer and window; with the conditional phases played in this epoch."""
    network = posed(stored, epoch.calibration_id).network
    after = propagate(network.channels(network.read(dict(epoch))[None]), rho)
    found: dict[object, Complex] = {n: batch[0, 0] for n, batch in enumerate(after, start=1)}
    for record in epoch.layers or ():
        held, states = network.windows[record.layer], found[record.layer]
        finder = Finder(held)
        if windows := tuple(w for w in map(tuple, record.windows or ()) if finder.around(w)):
            own = zip(windows, marginals(states, held, windows), strict=True)
            found |= {(record.layer, window): state for window, state in own}
    return found


def _reference(state: Complex, other: Complex | None, partly: bool) -> Reference | None:
    if other is None:
        return None
    fidelity = None if partly else float(root_fidelity(state, other))
    return Reference(state=encode_array(other), fidelity=fidelity)
