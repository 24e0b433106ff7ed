"""What a user should be told about a training: before it, and after it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from labserver.jobs.kinds.train.baselines import baselines
from labserver.jobs.kinds.train.problem import LearningProblem
from labserver.qnn import reach
from labserver.qnn.network import Network
from labserver.qnn.objectives import MeanOverlap
from labserver.qnn.refit.diagnosis import drifts
from labserver.qnn.refit.trainer import RefitTrainer
from labserver.qnn.training import Position
from labserver.specs.tasks import ChannelTask
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines, Contradiction, QubitDrift, Run

_WORTH_HAVING = 0.01
"""The least lead that counts, as a share of the way from a baseline to the best possible value."""
_DEEPER = 2
"""How many greater depths are tried."""
_ROUNDING = 1e-7
_SIGNIFICANT = 3
"""The standard errors by which a drift must differ from zero to be named."""
_LARGE_GAIN, _LARGE_DETUNING_MHZ = 0.03, 0.2
_LOW_EIGENVALUE = 0.7
"""On the shipped chip, purified H2 has over 0.7; with a tenth of the coherence, under 0.6."""
_NOTHING_TO_LEARN = "Nothing can do better than {}, so this task cannot show learning."


class _Bar(NamedTuple):
    """A baseline, and the best value that there is."""

    name: str
    value: float
    limit: float

    @property
    def is_unbeatable(self) -> bool:
        return abs(self.limit - self.value) <= _ROUNDING * abs(self.limit)

    def __str__(self) -> str:
        return f"{self.name} ({self.value:.5g})"


def foreseen(spec: TrainJob, problem: LearningProblem) -> list[str]:
    """For the dry run: whether the network could beat its baseline, even without noise."""
    if not spec.epochs:
        return []
    bar, network = _bar(problem, baselines(spec, problem)), problem.network
    if bar.is_unbeatable:
        return [_NOTHING_TO_LEARN.format(bar)]
    is_own_target = isinstance(spec.task, ChannelTask) and spec.task.target.parameters
    if is_own_target or not isinstance(network, Network):
        return []
    assert not isinstance(spec.network, str)
    depth, inputs = spec.network.depth, len(problem.objective.inputs)
    goal = bar.value + _WORTH_HAVING * (bar.limit - bar.value)
    if not reach.is_quick(network, inputs) or reach.can_pass(network, problem.objective, goal):
        return []
    advice = "Try a deeper or a wider network."
    for deeper in range(depth + 1, depth + 1 + _DEEPER):
        other = _at_depth(network, depth, deeper)
        if reach.is_quick(other, inputs) and reach.can_pass(other, problem.objective, goal):
            advice = f"It does at depth {deeper}: set network.depth."
            break
    return [f"In a trial without noise, this network did no better than {bar}. {advice}"]


def in_result(problem: LearningProblem, runs: list[Run], best: int, found: Baselines) -> list[str]:
    warnings, bar, run = [], _bar(problem, found), runs[best]
    error = (run.final_error if run.purified is None else run.purified_error) or 0.0
    lead = problem.objective.direction * (run.achieved - bar.value)
    if run.curve and not bar.is_unbeatable and lead <= error + _ROUNDING * abs(bar.value):
        value = "value" if run.purified is None else "purified value"
        warnings.append(f"The best run's {value} is no better than {bar}.")
    if run.curve and bar.is_unbeatable and found.constant is not None:
        warnings.append(_NOTHING_TO_LEARN.format(bar))
    if run.dominant_eigenvalue is not None and run.dominant_eigenvalue < _LOW_EIGENVALUE:
        warnings.append(
            f"The best run's dominant eigenvalue is only {run.dominant_eigenvalue:.2f}. Purifying"
            " discards the rest of the state, so the purified energy says little about the chip or"
            " the network. Judge them by the raw energy."
        )
    if contradicted := [each for each in runs if each.contradiction]:
        warnings.append(_about_contradictions(contradicted, len(runs)))
    return warnings


def refit_fields(trainer: RefitTrainer, position: Position) -> dict[str, Any]:
    """The fields of a run's result that report a contradiction of the calibration, if any."""
    if "contradiction" not in position.memory:
        return {}
    epoch, distance = position.memory["contradiction"]
    fields = {"contradiction": Contradiction(epoch=int(epoch), distance=distance).model_dump()}
    if (fit := trainer.fit(position.memory)) and (moved := drifts(fit)):
        fields["drift"] = {
            q: QubitDrift(**each._asdict()).model_dump() for q, each in moved.items()
        }
    return fields


def _about_contradictions(contradicted: list[Run], runs: int) -> str:
    where = f" in {len(contradicted)} of {runs} runs" * (runs > 1)
    text = f"The chip contradicted its calibrated model{where}, so training followed the chip."
    drift = next((run.drift for run in reversed(contradicted) if run.drift), {})
    if moved := [f"{qubit} {change}" for qubit, d in drift.items() if (change := _moved(d))]:
        text += f" The refitted model has {', '.join(moved)}."
    return f"{text} Tomography uses the same pulses, so calibrate before relying on these values."


def _moved(drift: QubitDrift) -> str:
    changes = []
    if abs(drift.gain) > max(_SIGNIFICANT * drift.gain_error, _LARGE_GAIN):
        changes.append(f"{drift.gain:+.0%} in gain")
    if abs(drift.detuning_mhz) > max(_SIGNIFICANT * drift.detuning_mhz_error, _LARGE_DETUNING_MHZ):
        changes.append(f"{drift.detuning_mhz:+.1f} MHz")
    return " and ".join(changes)


def _bar(problem: LearningProblem, found: Baselines) -> _Bar:
    if found.product is not None and (exact := problem.ground_energy) is not None:
        return _Bar("the best product state", found.product, exact)
    assert found.constant is not None
    limit = 1.0
    if isinstance(objective := problem.objective, MeanOverlap):
        limit = float(np.linalg.eigvalsh(objective.targets)[:, -1].mean())
    return _Bar("the best constant output", found.constant, limit)


def _at_depth(network: Network, depth: int, deeper: int) -> Network:
    return Network(
        tuple(
            replace(x, perceptrons=tuple(p for p in x.perceptrons[::depth] for _ in range(deeper)))
            for x in network.layers
        )
    )
