"""The `circuit` job."""

from collections.abc import Mapping
from typing import Any

from labserver.jobs.kinds.kind import Kind
from labserver.specs.circuit import CircuitJob, CircuitResult


def quantity(spec: Mapping[str, Any]) -> str:
    first, *_ = spec.get("measure") or ["the first bit"]
    return f"Probability that {first} reads 1"


KIND = Kind(
    CircuitJob,
    CircuitResult,
    quantity,
    point_tables=("counts", "iq"),
    has_qasm=True,
    has_pulses=True,
)
