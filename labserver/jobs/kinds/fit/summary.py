"""The fitted values, and the fit's warnings."""

from labserver.jobs.reports.summary import Listing, Summary, with_error
from labserver.specs.fit import FitResult


def summarise(result: FitResult) -> Summary:
    if result.values:
        rows = [(name, with_error(v.value, v.error)) for name, v in result.values.items()]
        yield Listing((result.model, ""), rows)
    yield from (f"Warning: {warning}" for warning in result.warnings)
