"""The memory and storage that a training takes. Factors count the copies that an epoch holds."""

from itertools import pairwise

from labserver.jobs.kinds.footprint import COMPLEX_BYTES, JSON_BYTES, LISTED_BYTES, Footprint
from labserver.jobs.kinds.noisy_size import NoisySize
from labserver.jobs.kinds.train import method
from labserver.jobs.kinds.train.problem import LearningProblem
from labserver.jobs.kinds.train.scoring import tests_at_once
from labserver.qnn.backpropagation import STATE_NUMBERS
from labserver.qnn.refit.trainer import MOST_POINTS
from labserver.specs.train import TrainJob

_BATCH_BYTES = 400_000_000
_DOUBLE_BYTES = 8
_EPOCH_BYTES, _LAYER_BYTES = 260, 55
"""An epoch's row, indexes and timings; and for each layer, the JSON that points to its states."""
_SETTING_BYTES, _COUNT_BYTES = 12, 4


def footprint(spec: TrainJob, problem: LearningProblem, noisy: NoisySize | None) -> Footprint:
    epochs, on_rack = method.affordable_epochs(spec, problem), spec.backend == "rack"
    with_errors = 2 if on_rack or spec.method == "swap_test" else 1
    scores = (
        _parameters(spec, problem) + 2 * method.tested_states(spec, problem) * (1 + on_rack) + 10
    )
    one_run = _run_bytes(spec, problem, noisy)
    batch = max(one_run, min(spec.runs * one_run, _BATCH_BYTES))
    shared = _task_bytes(spec, problem) + (noisy.model_bytes if noisy else 0)
    shared += _refit_bytes(problem) if spec.refits else 0
    return Footprint(
        working_bytes=shared + (one_run if on_rack else batch),
        result_numbers=spec.runs * (epochs * with_errors + scores),
        step_bytes=spec.runs * (epochs * _epoch_bytes(spec, problem) + JSON_BYTES * scores),
    )


def most_runs(spec: TrainJob, problem: LearningProblem, noisy: NoisySize | None) -> int:
    """The most runs that memory allows in one batch."""
    return max(1, _BATCH_BYTES // _run_bytes(spec, problem, noisy))


def _run_bytes(spec: TrainJob, problem: LearningProblem, noisy: NoisySize | None) -> int:
    """The memory that each run of a batch takes."""
    widths, inputs = problem.network.widths, len(problem.objective.inputs)
    tests = min(method.tested_states(spec, problem), tests_at_once(problem))
    most = max(inputs, tests)
    states = sum(4**width for width in widths[1:]) * max(4 * inputs, 2 * tests)
    scoring = 4 * most * 4 ** widths[-1]
    # The inputs that a layer takes in one turn, and its isometry.
    layers = [
        (min(most, STATE_NUMBERS // 4**old), 2**new * 4**old) for old, new in pairwise(widths)
    ]
    channels = 2 * sum(size for _, size in layers) + 3 * max(some * size for some, size in layers)
    if noisy:
        channels += 4 * most * noisy.elements + max(some for some, _ in layers) * noisy.taped
    # A checkpoint lists the parameters, and an optimiser's two moments.
    checkpoint = 2 * LISTED_BYTES * _parameters(spec, problem)
    return int(COMPLEX_BYTES * (states + scoring + channels) + checkpoint)


def _refit_bytes(problem: LearningProblem) -> int:
    """A covector for each expectation of each remembered state, and a Jacobian as wide."""
    network = problem.network
    columns = MOST_POINTS * len(problem.objective.inputs) * sum(4**w for w in network.widths[1:])
    register = max(4 ** (old + new) for old, new in pairwise(network.widths))
    return int(COMPLEX_BYTES * columns * (5 * register + 50 * network.size))


def _task_bytes(spec: TrainJob, problem: LearningProblem) -> int:
    first, *_, last = widths = problem.network.widths
    pairs = len(problem.objective.inputs) + (
        method.tested_states(spec, problem) if problem.test_pairs else 0
    )
    numbers = 2 * pairs * (4**first + 4**last)
    if problem.target:
        # The target may be this network, through which the inputs and the test states pass.
        numbers += sum(2**new * 4**old for old, new in pairwise(widths))
    return int(COMPLEX_BYTES * numbers)


def _epoch_bytes(spec: TrainJob, problem: LearningProblem) -> int:
    network, inputs = problem.network, len(problem.objective.inputs)
    each_parameter = _DOUBLE_BYTES if spec.unitary else JSON_BYTES
    total = _EPOCH_BYTES + _DOUBLE_BYTES * network.size
    total += each_parameter * _parameters(spec, problem)
    for probe in () if spec.method == "swap_test" else method.plan(spec, problem):
        size = 2 ** network.widths[probe.layer]
        total += _LAYER_BYTES + _DOUBLE_BYTES * inputs * size**2
        total += len(probe.settings) * (_SETTING_BYTES + _COUNT_BYTES * inputs * size)
    return int(total)


def _parameters(spec: TrainJob, problem: LearningProblem) -> int:
    """A unitary is held as the real and imaginary parts of its elements."""
    return problem.network.size * (2 if spec.unitary else 1)
