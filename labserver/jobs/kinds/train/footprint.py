"""The memory and storage that a training takes. Factors count the copies that an epoch holds."""

from collections.abc import Iterator
from itertools import pairwise

from labserver.jobs.kinds.footprint import COMPLEX_BYTES, JSON_BYTES, LISTED_BYTES, Footprint
from labserver.jobs.kinds.train.records import kept
from labserver.qnn import measuring
from labserver.qnn.backpropagation import BATCH_NUMBERS, STATE_NUMBERS, isometry_size
from labserver.qnn.local.size import windows_bytes
from labserver.qnn.machine import SimulationSize
from labserver.qnn.network import Network
from labserver.qnn.problem import Problem
from labserver.qnn.training import Training

_BATCH_BYTES = 400_000_000
_DOUBLE_BYTES = 8
_EPOCH_BYTES, _LAYER_BYTES = 260, 55
"""An epoch's row, indexes and timings; and for each layer, the JSON that points to its states."""
_SETTING_BYTES, _COUNT_BYTES = 12, 4


def footprint(training: Training, size: SimulationSize) -> Footprint:
    problem, method, runs = training.problem, training.method, training.problem.spec.runs
    tests = 2 * problem.task.test_count * (1 + problem.machine.takes_shots)
    scores = problem.network.numbers + tests + 2 * len(problem.task.term_qubits) + 10
    curves = 1 + bool(method.epoch_shots) + (problem.task.validation_inputs is not None)
    one_run = _run_bytes(problem, size)
    batch = one_run if training.is_random else max(one_run, min(runs * one_run, _BATCH_BYTES))
    shared = COMPLEX_BYTES * problem.task.numbers + size.model_bytes + method.working_bytes
    return Footprint(
        working_bytes=shared + batch,
        result_numbers=runs * (method.epochs * curves + scores)
        + problem.task.numbers * bool(measuring.wanted(problem)),
        step_bytes=runs * (method.epochs * _epoch_bytes(training) + JSON_BYTES * scores),
    )


def batch_size(training: Training) -> int:
    """How many runs are trained together: as many as is quickest, and as memory allows."""
    if training.is_random or training.problem.network.outputs or training.problem.spec.patience:
        return 1
    problem, task, network = training.problem, training.problem.task, training.problem.network
    size = problem.machine.size(network)
    largest = 4 * size.elements or isometry_size(network.widths)
    numbers = max(max(len(task.inputs), task.test_count) * largest, network.numbers)
    return max(1, min(BATCH_NUMBERS // numbers, _BATCH_BYTES // _run_bytes(problem, size)))


def _run_bytes(problem: Problem, size: SimulationSize) -> int:
    """The memory that each run of a batch takes."""
    widths, inputs = problem.network.widths, len(problem.task.inputs)
    if isinstance(problem.network, Network) and problem.network.outputs:
        return windows_bytes(problem.network, inputs)
    tests = min(problem.task.test_count, problem.task.tests_at_once)
    most = max(inputs, tests)
    states = sum(4**width for width in widths[1:]) * max(4 * inputs, 2 * tests)
    scoring = 4 * most * 4 ** widths[-1]
    # The inputs that a layer takes in one turn, and its isometry.
    layers = [
        (min(most, STATE_NUMBERS // 4**old), 2**new * 4**old) for old, new in pairwise(widths)
    ]
    channels = 2 * sum(each for _, each in layers) + 3 * max(some * each for some, each in layers)
    channels += 4 * most * size.elements + max(some for some, _ in layers) * size.taped
    # A checkpoint lists the parameters, and an optimizer's two moments.
    checkpoint = 2 * LISTED_BYTES * problem.network.numbers
    return int(COMPLEX_BYTES * (states + scoring + channels) + checkpoint)


def stored_numbers(training: Training) -> int:
    """In one epoch of one run."""
    problem, network = training.problem, training.problem.network
    states = sum(count * size**2 for count, size in _stored_states(training))
    return 2 * len(problem.task.inputs) * states + network.size + network.numbers


def _stored_states(training: Training) -> Iterator[tuple[int, int]]:
    """For each probe, how many states it stores for an input, and their dimension."""
    for probe in training.method.plan:
        windows = kept(probe, training.problem) or [
            range(training.problem.network.widths[probe.layer])
        ]
        yield len(windows), 2 ** len(windows[0])


def _epoch_bytes(training: Training) -> int:
    problem = training.problem
    network, inputs = problem.network, len(problem.task.inputs)
    each_parameter = _DOUBLE_BYTES if problem.spec.unitary else JSON_BYTES
    total = _EPOCH_BYTES + _DOUBLE_BYTES * network.size + each_parameter * network.numbers
    for probe, (count, size) in zip(training.method.plan, _stored_states(training), strict=True):
        total += _LAYER_BYTES + _DOUBLE_BYTES * count * (inputs * size**2 + 2 * bool(probe.windows))
        total += len(probe.settings) * (_SETTING_BYTES + _COUNT_BYTES * inputs * count * size)
    return int(total)
