"""What a sweep takes: every point's spec and result at once, and the points that are running."""

from collections.abc import Sequence

from labserver import limits
from labserver.jobs.kinds.footprint import PROCESS_BYTES, Footprint
from labserver.jobs.kinds.sweep.points import ResolvedPoint

_BYTES_PER_SPEC_CHARACTER = 25
"""A point's spec is held as objects, and pickled for Dask."""
_DASK_BYTES = 2 * PROCESS_BYTES
"""The libraries of two of Dask's workers. Each further core adds one more worker's."""


def footprint(points: Sequence[ResolvedPoint]) -> Footprint:
    jobs = [point.job for point in points]
    computed = [job.footprint.own_bytes + _DASK_BYTES for job in jobs if not job.is_played]
    played = [job.footprint for job in jobs if job.is_played]
    specs = _BYTES_PER_SPEC_CHARACTER * sum(point.characters for point in points)
    parts = sum(job.footprint.result_bytes for job in jobs)
    return Footprint(
        working_bytes=specs + max([*computed, *(each.working_bytes for each in played)]),
        result_numbers=sum(job.footprint.result_numbers for job in jobs),
        packed_numbers=sum(job.footprint.packed_numbers for job in jobs),
        step_bytes=parts + sum(each.step_bytes for each in played),
    )


def most_at_once(points: Sequence[ResolvedPoint]) -> int:
    """How many computed points may run side by side."""
    on_rack = any(point.job.needs_rack for point in points)
    spare = limits.MEMORY_BYTES - footprint(points).memory_bytes(on_rack=on_rack)
    return 1 + max(0, spare) // max(point.job.footprint.own_bytes for point in points)
