"""What a method does unless told otherwise, what it measures, and what that costs."""

from labserver.jobs.problem import Problem
from labserver.learning.swap_test import evaluations, tomography_settings
from labserver.learning.training import Probe
from labserver.learning.unitary import UnitaryNetwork
from labserver.quantum.measurement import paper_settings, pauli_settings
from labserver.specs.train import GradientOptimizer, TrainJob

_PAN_SHOTS = 10_000
_PAN_RATES = {"ground_state": 0.15, "channel": 0.3}
_BEER_SHOTS = 500
_BEER_RATE = 0.1
_SCORING_SHOTS = 10_000


def with_defaults(spec: TrainJob) -> TrainJob:
    rate = _BEER_RATE if spec.unitary else _PAN_RATES.get(spec.task.kind, _BEER_RATE)
    optimizer = spec.optimizer or GradientOptimizer(kind="gradient", learning_rate=rate)
    shots = _PAN_SHOTS if spec.backend == "rack" else None
    shots = spec.shots or (_BEER_SHOTS if spec.method == "swap_test" else shots)
    return spec.model_copy(update={"optimizer": optimizer, "shots": shots})


def plan(spec: TrainJob, problem: Problem) -> list[Probe]:
    on_rack = spec.backend == "rack"
    return [
        Probe(layer, tuple(paper_settings(width)) if on_rack else (), spec.shots or 0)
        for layer, width in enumerate(problem.network.widths[1:], start=1)
    ]


def scoring_plan(problem: Problem) -> list[Probe]:
    """How `final` and `test` are measured, whatever the method."""
    *_, width = widths = problem.network.widths
    return [Probe(len(widths) - 1, tuple(pauli_settings(width)), _SCORING_SHOTS)]


def epoch_shots(spec: TrainJob, problem: Problem) -> int:
    if spec.method == "swap_test" and isinstance(problem.network, UnitaryNetwork):
        each_input = evaluations(problem.network, spec.difference_step) * (spec.shots or 0)
    else:
        each_input = sum(len(probe.settings) * probe.shots for probe in plan(spec, problem))
    return len(problem.objective.inputs) * each_input


def scoring_shots(spec: TrainJob, problem: Problem) -> int:
    tests = len(problem.good_pairs.inputs) if problem.good_pairs else spec.test_states
    states = len(problem.objective.inputs) + 2 * tests
    settings: int = 3 ** problem.network.widths[-1]
    return states * settings * _SCORING_SHOTS if spec.backend == "rack" else 0


def affordable_epochs(spec: TrainJob, problem: Problem) -> int:
    shots = epoch_shots(spec, problem)
    return (
        min(spec.epochs, spec.shot_budget // shots) if spec.shot_budget and shots else spec.epochs
    )


def details(spec: TrainJob, problem: Problem) -> dict[str, int]:
    """For the dry run. Copies are counted as in Beer et al.'s equations 13 and 14."""
    network = problem.network
    counts = {"parameters": network.size}
    if isinstance(network, UnitaryNetwork):
        epochs = spec.runs * affordable_epochs(spec, problem)
        repeats = (spec.shots or _BEER_SHOTS) * len(problem.objective.inputs) * epochs
        counts["copies"] = repeats * network.size
        counts["copies_by_tomography"] = repeats * tomography_settings(network)
        if spec.method == "swap_test":
            counts["swap_tests"] = epochs * epoch_shots(spec, problem)
    return counts
