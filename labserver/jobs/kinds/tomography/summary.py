"""A fitted state in brief."""

from labserver.jobs.reports.summary import Summary, facts, populations
from labserver.specs.tomography import TomographyResult


def summarise(result: TomographyResult) -> Summary:
    yield from facts(result, "warnings")
    yield from (f"Warning: {warning}" for warning in result.warnings)


def numbers(result: TomographyResult) -> dict[str, float]:
    return populations(result.rho)
