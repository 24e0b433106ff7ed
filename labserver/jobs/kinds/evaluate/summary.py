"""An evaluation in brief."""

from statistics import fmean

from labserver.jobs.reports.summary import Summary, facts, listed, with_error
from labserver.specs.evaluate import EvaluateResult


def summarise(result: EvaluateResult) -> Summary:
    rows = [
        {"input": index, "observable": number, "value": with_error(value, error or None)}
        for index, own in enumerate(zip(result.values, result.errors, strict=True))
        for number, (value, error) in enumerate(zip(*own, strict=True))
    ]
    yield from listed(rows, "values")
    yield from facts(result, "values", "errors", "gradient_errors")


def numbers(result: EvaluateResult) -> dict[str, float]:
    """Each observable's mean over the inputs."""
    return {
        f"observable_{n}": fmean(each) for n, each in enumerate(zip(*result.values, strict=True))
    }
