"""Versions of the calibration, as they are read back."""

from datetime import datetime
from typing import Any

from labserver.specs.base import Document


class CalibrationSummary(Document):
    id: int
    created_at: datetime
    source: str
    """`calibration.yaml`, `job N` or `roll-back of N`."""
    active: bool


class CalibrationVersion(CalibrationSummary):
    calibration: dict[str, Any]
    """Laid out as calibration.yaml is."""


class Change(Document):
    path: str
    """Such as qubits.Q1.t1_us."""
    old: Any
    new: Any


class CalibrationDiff(Document):
    old: int
    new: int
    changes: list[Change]
