"""A learned process in brief."""

from statistics import fmean, median

from labserver.jobs.reports.summary import Summary, facts
from labserver.specs.process_tomography import ProcessTomographyResult


def summarise(result: ProcessTomographyResult) -> Summary:
    return facts(result)


def numbers(result: ProcessTomographyResult) -> dict[str, float]:
    losses = [trial.final for trial in result.runs]
    return {"mean_final": fmean(losses), "median_final": median(losses)}
