"""A sweep's points in brief."""

from typing import Any

from labserver.jobs.kinds.fit import summary as fit_summary
from labserver.jobs.reports.summary import Summary, brief, listed
from labserver.specs.sweep import SweepResult

_MOST_POINTS = 50


def summarise(result: SweepResult) -> Summary:
    rows = [
        {name: brief(value) for name, value in point.values.items()}
        | {"value": point.value}
        | _beside_a_training(point.result or {})
        | {"error": brief(point.error)}
        for point in result.points
    ]
    yield from listed(rows, "points", _MOST_POINTS)
    for number, point in enumerate(result.points):
        for warning in (point.result or {}).get("warnings", ()):
            yield f"Warning, at point {number}: {warning}"
    if result.fit:
        yield from fit_summary.summarise(result.fit)


def _beside_a_training(result: dict[str, Any]) -> dict[str, Any]:
    if not (baselines := result.get("baselines")):
        return {}
    best = result["runs"][result["best_run"]]
    return {
        "purified": best.get("purified"),
        "dominant eigenvalue": best.get("dominant_eigenvalue"),
        "baseline": baselines.get("product", baselines.get("constant")),
        "exact": result.get("exact"),
    }
