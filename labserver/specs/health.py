"""The chip's health under one calibration: its values, where each came from, and its plan."""

from datetime import datetime
from enum import StrEnum
from typing import Literal

from labserver.specs.base import Document
from labserver.specs.calibrations import CalibrationSummary
from labserver.specs.jobs import JobSummary


class Origin(StrEnum):
    MEASURED = "measured"
    FILE = "file"
    GUESS = "guess"


class ChipValue(Document):
    value: float
    error: float | None = None
    """One standard deviation, where the routine's record is at hand."""
    origin: Origin
    """`measured` by a job of this lab; read from calibration.yaml, a `file`; or a `guess`."""
    time: datetime
    """When its job had last started or resumed before measuring it, unless it `may_be_older`."""
    may_be_older: bool = False
    """True if `time` is only when its version was made: from a file, or by a job that is gone."""
    restored_at: datetime | None = None
    """When a roll-back brought it back."""
    job: int | None = None
    outdated: bool = False
    """True for a benchmark of a qubit or gate that has been tuned again since."""


class HealthColumn(Document):
    name: str
    """Such as t1_us."""
    title: str
    decimals: int
    """How many are worth showing."""
    values: dict[str, ChipValue]
    """By qubit or gate. One that has no value is left out."""
    history: dict[str, list[ChipValue]]
    """The latest 50 of each, oldest first and without guesses."""


class HealthTable(Document):
    title: str
    subject: Literal["qubit", "gate"]
    rows: list[str]
    columns: list[HealthColumn]


class PlanStep(Document):
    """Where every qubit's frequency is meant to be, at rest or during a gate or a reset."""

    working_point: str
    operation: str | None
    """Such as "Q1-Q3" or "Reset q0"; null at rest."""
    frequencies_ghz: dict[str, float]
    parked: list[str]


class Finding(Document):
    """Something that is wrong with the chip or the lab's files."""

    text: str
    advice: str | None = None
    """What to do next, unless `text` says so."""
    job: int | None = None
    """The calibrate job that has the data."""


class ChipHealth(Document):
    calibration: CalibrationSummary
    warnings: list[str]
    """The text of each finding."""
    findings: list[Finding]
    unusable: list[str]
    """The qubits on which the rack plays no circuit."""
    unusable_gates: list[str]
    """The couplers' gates that were set aside, or that hold an unusable qubit."""
    tables: list[HealthTable]
    plan: list[PlanStep]
    """Empty if the calibration does not fit the present device."""
    jobs: list[JobSummary]
    """The calibrate jobs that measured this version's values, or tried to. Newest first."""
    revision: str
    """Also the ETag. It changes with the lab's files, its versions, and its calibrate jobs."""
