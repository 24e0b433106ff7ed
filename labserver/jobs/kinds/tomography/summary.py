"""A fitted state in brief."""

from labserver.jobs.reports.summary import Summary, facts, populations
from labserver.specs.tomography import TomographyResult


def summarise(result: TomographyResult) -> Summary:
    if result.goodness_of_fit and result.goodness_of_fit.degrees_of_freedom < 1:
        yield from facts(result, "warnings", "goodness_of_fit")
        yield "Goodness of fit: not tested, since the fit leaves no degrees of freedom"
    else:
        yield from facts(result, "warnings")
    yield from (f"Warning: {warning}" for warning in result.warnings)


def numbers(result: TomographyResult) -> dict[str, float]:
    return populations(result.rho)
