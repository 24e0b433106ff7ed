"""Each routine's verdict, and its values."""

from labserver.jobs.reports.summary import Listing, Summary, facts, with_error
from labserver.specs.calibrate import CalibrateResult, RoutineRecord


def summarise(result: CalibrateResult) -> Summary:
    rows = [row for routine in result.routines for row in _rows(routine)]
    yield Listing(("routine", "target", "verdict", ""), rows)
    yield from facts(result, "routines", "warnings")
    yield from (f"Warning: {warning}" for warning in result.warnings)
    for each in result.routines:
        for warning in each.warnings:
            yield f"Warning, from {each.routine} on {each.target}: {warning}"


def _rows(routine: RoutineRecord) -> list[tuple[str, ...]]:
    """A row for each value, so that none is split across lines. A failure shows its reason."""
    values = [f"{name} {with_error(v.value, v.error)}" for name, v in routine.values.items()]
    first, *more = [routine.reason] if routine.reason else values or [""]
    headed = routine.routine, routine.target, routine.verdict, first
    return [headed, *(("", "", "", each) for each in more)]
