"""What a method does unless told otherwise, what it measures, and what that costs."""

from labserver.errors import InputError
from labserver.jobs.kinds.train.problem import LearningProblem
from labserver.qnn.efficient import ShotRule
from labserver.qnn.network import Network
from labserver.qnn.objectives import Energy
from labserver.qnn.refit.model import is_refittable
from labserver.qnn.swap_test import evaluations, tomography_settings
from labserver.qnn.training import Probe
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.measurement import covering_settings, paper_settings, pauli_settings
from labserver.specs.train import (
    AdamOptimizer,
    GradientOptimizer,
    Optimizer,
    RefitOptimizer,
    TrainJob,
)

_SHOTS = {"paper": 10_000, "parameter_shift": 250, "swap_test": 500}
_PAN_RATES = {"ground_state": 0.15, "channel": 0.3}
_BEER_RATE = 0.1
SCORING_SHOTS = 10_000

_FEWEST_SHOTS, _MOST_SHOTS = 250, 4000
_FEWEST_REFIT_SHOTS = 100
_REHEARSAL_STEPS = 50
_WARMUP_EPOCHS = 10
EXPLORING = AdamOptimizer(kind="adam", learning_rate=0.3, half_life_epochs=25)
_POLISHING = AdamOptimizer(kind="adam", learning_rate=0.03, half_life_epochs=10)
_COMPUTED = AdamOptimizer(kind="adam", learning_rate=0.1)


def with_defaults(spec: TrainJob, problem: LearningProblem) -> TrainJob:
    method = spec.method or ("paper" if spec.unitary else "efficient")
    spec = spec.model_copy(update={"method": method})
    if saves_shots(spec):
        return _efficient_on_rack(spec, problem)
    optimizer: Optimizer
    if method in ("efficient", "parameter_shift"):
        optimizer = _gentle(EXPLORING if spec.backend == "rack" else _COMPUTED, spec)
    else:
        rate = _BEER_RATE if spec.unitary else _PAN_RATES.get(spec.task.kind, _BEER_RATE)
        optimizer = GradientOptimizer(kind="gradient", learning_rate=rate)
    is_sampled = spec.backend == "rack" or method == "swap_test"
    shots = spec.shots or (_SHOTS[method] if is_sampled else None)
    return spec.model_copy(update={"optimizer": spec.optimizer or optimizer, "shots": shots})


def _efficient_on_rack(spec: TrainJob, problem: LearningProblem) -> TrainJob:
    assert isinstance(problem.network, Network)
    optimizer, steps = spec.optimizer, spec.rehearsal_steps
    if steps is None:
        # Someone who names an optimizer expects it to make every update.
        steps = 0 if optimizer and not spec.refits else _REHEARSAL_STEPS
    if is_refittable(problem.network, len(problem.objective.inputs)):
        optimizer = optimizer or RefitOptimizer(kind="refit")
    elif spec.refits:
        raise InputError("this network, with these inputs, is too large to refit", "optimizer")
    optimizer = optimizer or (_POLISHING if steps else _gentle(EXPLORING, spec))
    return spec.model_copy(update={"optimizer": optimizer, "rehearsal_steps": steps})


def _gentle(adam: AdamOptimizer, spec: TrainJob) -> AdamOptimizer:
    """Add a warm-up if the job gives its start, which Adam's full first step would spoil."""
    is_given = spec.initial_parameters or spec.initial_unitaries
    return adam.model_copy(update={"warmup_epochs": _WARMUP_EPOCHS}) if is_given else adam


def saves_shots(spec: TrainJob) -> bool:
    return spec.method == "efficient" and spec.backend == "rack"


def plan(spec: TrainJob, problem: LearningProblem) -> list[Probe]:
    """An epoch's measurements, at the fewest shots that it may take."""
    layers = dict(enumerate(problem.network.widths[1:], start=1))
    if spec.method == "parameter_shift":
        layers = dict([layers.popitem()])
    if spec.backend != "rack":
        return [Probe(layer, (), 0) for layer in layers]
    choose = paper_settings if spec.method == "paper" else pauli_settings
    settings = {layer: choose(width) for layer, width in layers.items()}
    if spec.method != "paper" and not spec.refits and isinstance(problem.aim, Energy):
        settings[max(layers)] = covering_settings(problem.aim.hamiltonian)
    shots = spec.shots or (_FEWEST_REFIT_SHOTS if spec.refits else _FEWEST_SHOTS)
    return [Probe(layer, tuple(each), shots) for layer, each in settings.items()]


def shot_rule(spec: TrainJob, problem: LearningProblem) -> ShotRule:
    probes = plan(spec, problem)
    settings = len(problem.objective.inputs) * sum(len(probe.settings) for probe in probes)
    most = spec.shots or (SCORING_SHOTS if spec.refits else _MOST_SHOTS)
    return ShotRule(probes[0].shots, most, settings, spec.shot_budget)


def scoring_plan(problem: LearningProblem) -> list[Probe]:
    """How `final` and `test` are measured, whatever the method."""
    *_, width = widths = problem.network.widths
    return [Probe(len(widths) - 1, tuple(pauli_settings(width)), SCORING_SHOTS)]


def epoch_shots(spec: TrainJob, problem: LearningProblem) -> int:
    """The fewest shots that an epoch takes."""
    if spec.method == "swap_test" and isinstance(problem.network, UnitaryNetwork):
        each_input = evaluations(problem.network, spec.difference_step) * (spec.shots or 0)
    else:
        each_input = sum(len(probe.settings) * probe.shots for probe in plan(spec, problem))
    if spec.method == "parameter_shift":
        each_input *= 2 * problem.network.size + 1
    return len(problem.objective.inputs) * each_input


def tested_states(spec: TrainJob, problem: LearningProblem) -> int:
    """How many inputs a finished run is tested on."""
    return len(problem.test_pairs.inputs) if problem.test_pairs else spec.test_states


def scoring_shots(spec: TrainJob, problem: LearningProblem, *, rehearsed: bool) -> int:
    states = len(problem.objective.inputs) * (1 + rehearsed) + 2 * tested_states(spec, problem)
    settings: int = 3 ** problem.network.widths[-1]
    return states * settings * SCORING_SHOTS if spec.backend == "rack" else 0


def affordable_epochs(spec: TrainJob, problem: LearningProblem) -> int:
    shots = epoch_shots(spec, problem)
    return (
        min(spec.epochs, spec.shot_budget // shots) if spec.shot_budget and shots else spec.epochs
    )


def most_shots(spec: TrainJob, problem: LearningProblem) -> int:
    """The most shots that one run may spend on training."""
    epochs = affordable_epochs(spec, problem)
    if not saves_shots(spec):
        return epochs * epoch_shots(spec, problem)
    rule = shot_rule(spec, problem)
    most = epochs * rule.most * rule.settings
    return min(most, spec.shot_budget or most)


def details(spec: TrainJob, problem: LearningProblem) -> dict[str, int]:
    """For the dry run. Copies are counted as in Beer et al.'s equations 13 and 14."""
    network = problem.network
    counts = {"parameters": network.size}
    if isinstance(network, UnitaryNetwork):
        epochs = spec.runs * affordable_epochs(spec, problem)
        repeats = (spec.shots or _SHOTS["swap_test"]) * len(problem.objective.inputs) * epochs
        counts["copies"] = repeats * network.size
        counts["copies_by_tomography"] = repeats * tomography_settings(network)
        if spec.method == "swap_test":
            counts["swap_tests"] = epochs * epoch_shots(spec, problem)
    return counts
