"""The fitted values, and the fit's warnings."""

from math import floor, log10

from labserver.reports.summary import Listing, Summary
from labserver.specs.calibrate import Measured
from labserver.specs.fit import FitResult


def summarise(result: FitResult) -> Summary:
    if result.values:
        rows = [(name, with_error(found, "+-")) for name, found in result.values.items()]
        yield Listing((result.model, ""), rows)
    yield from (f"Warning: {warning}" for warning in result.warnings)


def with_error(found: Measured, sign: str) -> str:
    """A value and its error as text. The value is rounded at the second digit of the error."""
    digits = 6
    if found.value and found.error:
        digits = floor(log10(abs(found.value))) - floor(log10(found.error)) + 2
    return f"{found.value:#.{min(max(digits, 2), 12)}g} {sign} {found.error:.2g}"
