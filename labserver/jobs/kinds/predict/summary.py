"""A prediction in brief."""

from statistics import fmean

from labserver.jobs.reports.summary import Summary, facts, listed, populations
from labserver.quantum.states import purity
from labserver.specs.predict import PredictResult
from labserver.specs.values import decode_array

_MOST_OUTCOMES = 8


def summarise(result: PredictResult) -> Summary:
    rows = [
        {"input": index, "purity": purity(decode_array(rho))}
        | ({"label": result.labels[index]} if result.labels else {})
        | (populations(rho) if len(rho["re"]) <= _MOST_OUTCOMES else {})
        for index, rho in enumerate(result.outputs)
    ]
    yield from listed(rows, "inputs")
    if result.windows:
        yield f"The outputs are given as {len(result.windows)} windows each. An export has them."
    yield from facts(
        result,
        "outputs",
        "output_errors",
        "windows",
        "window_outputs",
        "window_errors",
        "labels",
        "probabilities",
        "probability_errors",
    )


def numbers(result: PredictResult) -> dict[str, float]:
    """For a classifier, each class's mean probability."""
    by_class = zip(*result.probabilities or (), strict=True)
    return {f"class_{label}": fmean(each) for label, each in enumerate(by_class)}
