"""What a user should be told about a finished training."""

from labserver.qnn.tasks.task import Bar, Task
from labserver.specs.train_result import Baselines, QubitDrift, Run

_ROUNDING = 1e-7
_SIGNIFICANT = 3
"""The standard errors by which a drift must differ from zero to be named."""
_LARGE_GAIN, _LARGE_DETUNING_MHZ = 0.03, 0.2
_LARGE_CUT = 0.01
"""As a share of the distance from the baseline."""
NOTHING_TO_LEARN = "Nothing can do better than {}, so this task cannot show learning."


def is_unbeatable(bar: Bar) -> bool:
    return bar.limit is not None and abs(bar.limit - bar.value) <= _ROUNDING * abs(bar.limit)


def warnings(task: Task, runs: list[Run], best: Run, baselines: Baselines) -> list[str]:
    found, bar = [], task.bar(baselines)
    lead = task.direction * (best.achieved - bar.value)
    margin = best.achieved_error + _ROUNDING * abs(bar.value)
    if best.curve and not is_unbeatable(bar) and lead <= margin:
        value = "value" if best.purified is None else "purified value"
        found.append(f"The best run's {value} is no better than {bar}.")
    if best.curve and is_unbeatable(bar) and baselines.constant is not None:
        found.append(NOTHING_TO_LEARN.format(bar))
    found += task.warnings(best, baselines)
    if kept := sum(bool(run.kept_rehearsal) for run in runs):
        found.append(
            f"Training ended clearly worse than its rehearsal in {kept} of {len(runs)} runs. "
            "Those have the rehearsed angles as their parameters, and their value as final."
        )
    if best.cut_error and best.cut_error > _LARGE_CUT * abs(best.final - bar.value):
        found.append(
            f"Light cones were cut off, which may move the final value by {best.cut_error:.2g}. "
            "A network with fewer layers is followed exactly."
        )
    if best.extrapolated is not None:
        found += _about_extrapolation(best, task.direction, bar.limit)
    if contradicted := [each for each in runs if each.contradiction]:
        found.append(_about_contradictions(contradicted, len(runs)))
    return found


def _about_extrapolation(best: Run, direction: int, limit: float | None) -> list[str]:
    assert best.extrapolated is not None
    margin = _SIGNIFICANT * (best.extrapolated_error or 0) + _ROUNDING * abs(best.final)
    if direction * (best.final - best.extrapolated) > margin:
        return [
            "The extrapolated value is worse than the raw one, so use that. Either these angles "
            "make up for coherent errors of the gates, which twirling removes; or the twirls' own "
            "pulses add errors that no parabola follows, as under strong ZZ."
        ]
    if limit is not None and direction * (best.extrapolated - limit) > margin:
        return ["The extrapolated value is beyond the exact one, so its parabola does not hold."]
    return []


def _about_contradictions(contradicted: list[Run], runs: int) -> str:
    where = f" in {len(contradicted)} of {runs} runs" * (runs > 1)
    text = f"The chip contradicted its calibrated model{where}, so training followed the chip."
    if (last := contradicted[-1]).predicted is not None:
        text += f" The rehearsal expected {last.predicted:.4g}, and got {last.rehearsed:.4g}."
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
