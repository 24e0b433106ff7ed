"""A training's result in brief."""

from statistics import fmean, median

from labserver.jobs.reports.learning import BASELINE_NAMES
from labserver.jobs.reports.summary import Summary, cell, facts, listed, with_error
from labserver.specs.train_result import TrainResult

_OF_A_TASK = "energy", "entropy", "overlap", "accuracy", "validation_accuracy", "final_validation"
_OF_THE_BEST = (
    *("purified", "purified_error", "dominant_eigenvalue"),
    *("rehearsed", "rehearsed_error", "rehearsed_purified"),
    *("twirled", "extrapolated", "extrapolated_error", "cut_error"),
    *_OF_A_TASK,
)


def summarise(result: TrainResult) -> Summary:
    runs, best = result.runs, result.runs[result.best_run]
    rows = [
        {"run": index, "first": next(iter(run.curve), None), "rehearsed": run.rehearsed}
        | {"final": run.final, "+-": run.final_error, "purified": run.purified}
        | {"dominant eigenvalue": run.dominant_eigenvalue}
        | {name.replace("_", " "): getattr(run, name) for name in _OF_A_TASK}
        | {"epochs": len(run.curve), "shots": f"{run.shots:,}" if run.shots else None}
        | {"test, trained": run.test and fmean(run.test.trained)}
        | {"test, untrained": run.test and fmean(run.test.untrained)}
        for index, run in enumerate(runs)
    ]
    yield from listed(rows, "runs")
    ranked = "" if best.purified is None else ", whose purified energy is the lowest"
    yield f"Best: {cell(best.final)}, in run {result.best_run}{ranked}"
    if best.purified is not None:
        line = f"Purified, an estimate: {with_error(best.purified, best.purified_error)}"
        if best.dominant_eigenvalue is not None:
            line += f", with a dominant eigenvalue of {best.dominant_eigenvalue:.2f}"
        if best.rehearsed_purified is not None:
            rehearsed = with_error(best.rehearsed_purified, best.rehearsed_purified_error)
            line += f"; at the rehearsed angles, {rehearsed}"
        yield line
    if best.extrapolated is not None:
        estimate = with_error(best.extrapolated, best.extrapolated_error)
        yield f"Extrapolated, an estimate: {estimate}; twirled, {cell(best.twirled)}"
    if best.cut_error is not None:
        yield f"Error from cutting off light cones, an estimate: {best.cut_error:.2g}"
    for name, value in result.baselines or ():
        if value is not None:
            yield f"Baseline, {BASELINE_NAMES[name]}: {cell(value)}"
    if result.algorithm:
        yield f"Algorithm: {result.algorithm.name}"
    yield from facts(
        result, "runs", "best_run", "algorithm", "term_qubits", "measured", "baselines", "warnings"
    )
    yield from (f"Warning: {warning}" for warning in result.warnings or ())


def numbers(result: TrainResult) -> dict[str, float]:
    finals, best = [run.final for run in result.runs], result.runs[result.best_run]
    found: dict[str, float | None] = {"mean_final": fmean(finals), "median_final": median(finals)}
    found |= {"mean_test": fmean(best.test.trained) if best.test else None}
    found |= {name: getattr(best, name) for name in _OF_THE_BEST}
    found |= {f"baseline_{name}": value for name, value in result.baselines or ()}
    return {name: value for name, value in found.items() if value is not None}
