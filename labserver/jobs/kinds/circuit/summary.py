"""A circuit's outcomes in brief."""

from collections.abc import Mapping
from math import sqrt

from labserver.jobs.reports.summary import Summary, facts, listed, populations
from labserver.specs.circuit import CircuitResult

_MOST_OUTCOMES = 16


def summarise(result: CircuitResult) -> Summary:
    if counts := result.counts:
        total, ideal = sum(counts.values()), result.ideal
        common = sorted(counts, key=counts.__getitem__, reverse=True)
        rows = [
            {"outcome": bits, "count": f"{counts[bits]:,}", "share": f"{counts[bits] / total:.4f}"}
            | {"ideal": ideal and f"{ideal[bits]:.4f}"}
            for bits in (common if len(counts) > _MOST_OUTCOMES else counts)
        ]
        yield from listed(rows, "outcomes", _MOST_OUTCOMES)
    yield from facts(result, "counts", "ideal", "ideal_rho")


def numbers(result: CircuitResult) -> dict[str, float]:
    value, error = excited(result)
    found = {"value": value} | ({} if error is None else {"value_error": error})
    if result.ideal:
        found["ideal_value"] = _share_of_ones(result.ideal)
    if result.rho:
        return found | populations(result.rho)
    counts = result.counts or {}
    return found | {f"P({bits})": count / sum(counts.values()) for bits, count in counts.items()}


def excited(result: CircuitResult) -> tuple[float, float | None]:
    """How often the first measured qubit read 1, with its standard error if it was sampled."""
    counts = result.counts
    if result.setting_counts:
        counts = result.setting_counts[max(result.setting_counts)]  # the setting that is all Z
    if counts is None:
        diagonal = populations(result.rho or {})
        return _share_of_ones({name.strip("P()"): p for name, p in diagonal.items()}), None
    share, shots = _share_of_ones(counts), sum(counts.values())
    # Two made-up shots keep the error above zero where every shot agreed.
    smoothed = (share * shots + 1) / (shots + 2)
    return share, sqrt(smoothed * (1 - smoothed) / (shots + 2))


def _share_of_ones(weights: Mapping[str, float]) -> float:
    return sum(w for bits, w in weights.items() if bits.startswith("1")) / sum(weights.values())
