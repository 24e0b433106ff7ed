"""When each of a chip's values was measured, worked out from calibrations and calibrate jobs.

A calibration does not date its values. So the versions are replayed in order: a value keeps its
origin until a later version changes it, or a routine measures it again.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias, get_args

from labserver.jobs.reports.chip_values import GROUPS, Row
from labserver.lab import Lab
from labserver.lab.store.calibrations import StoredCalibration
from labserver.specs.calibrate import RoutineName
from labserver.specs.calibrations import CalibrationSummary, MeasuredOn
from labserver.specs.health import ChipValue, Origin
from labserver.specs.jobs import Job, JobState

_JOBS_READ = 50
"""Results are large. An older job counts as a deleted one does: by the values that it changed."""
_ROLL_BACK = "roll-back of "
_CHECKS = {"t2_echo", "benchmarking", "gate_fidelity", "interleaved_benchmarking"}
"""Routines that change nothing."""

Key: TypeAlias = tuple[str, str]
"""The name of a quantity, and that of a qubit or gate."""
_Notes: TypeAlias = Mapping[tuple[str, str, str], Mapping[str, float]]
"""A job's values and errors, by `Quantity.record_key`."""


class ValueHistory(NamedTuple):
    current: dict[Key, ChipValue]
    past: dict[Key, list[ChipValue]]
    """Oldest first, up to the current one. Guesses are left out."""
    last_job: Job | None
    """The latest calibrate job that began under this version, if it has ended."""


class _Version(NamedTuple):
    stored: StoredCalibration
    created_at: datetime
    is_guessed: bool


def value_history(lab: Lab, wanted: CalibrationSummary) -> ValueHistory:
    replay = _Replay(lab)
    jobs = _calibrate_jobs(lab, wanted.id)
    makers = {job.result.get("calibration_id"): job for job in jobs if job.result}
    for version in _versions(lab, wanted.id):
        replay.activate(version, makers.get(version.stored.id))
        for job in jobs:
            if job.calibration_id == version.stored.id and _only_checks(job):
                replay.benchmark(version.stored, job)
    last_job = next((job for job in reversed(jobs) if job.calibration_id == wanted.id), None)
    return ValueHistory(replay.values[wanted.id], replay.past, last_job)


class _Replay:
    def __init__(self, lab: Lab) -> None:
        device = lab.device
        self._cells = {
            (quantity.name, row.name): (quantity, row)
            for group in GROUPS
            for quantity in group.quantities
            for row in group.rows(device)
        }
        self._last: StoredCalibration | None = None
        self.values: dict[int, dict[Key, ChipValue]] = {}
        """By version."""
        self.past: dict[Key, list[ChipValue]] = defaultdict(list)

    def activate(self, version: _Version, job: Job | None) -> None:
        """Go on to the next version. `job` is the calibrate job that made it, if that is known."""
        stored, last = version.stored, self._last
        self._last = stored
        if stored.source.startswith(_ROLL_BACK):
            self.values[stored.id] = dict(self.values[int(stored.source.removeprefix(_ROLL_BACK))])
            return
        inherited = self.values[last.id] if last and not version.is_guessed else {}
        notes, self.values[stored.id] = _notes(job), {}
        for key, (quantity, row) in self._cells.items():
            old, now = inherited.get(key), quantity.in_calibration(stored.document, row)
            is_same = last is not None and quantity.in_calibration(last.document, row) == now
            note = notes.get(quantity.record_key(row))
            if quantity.is_benchmark:
                if old:
                    kept = old if is_same else old.model_copy(update={"outdated": True})
                    self.values[stored.id][key] = kept
            elif old and is_same and not note:
                self.values[stored.id][key] = old
            elif now is not None:
                self._add(stored.id, key, _new_value(now, note, version, row))
        if job:
            self.benchmark(stored, job)

    def benchmark(self, version: StoredCalibration, job: Job) -> None:
        """Take in the benchmarks that a job measured of this version."""
        notes, time = _notes(job), job.finished_at or job.created_at
        for key, (quantity, row) in self._cells.items():
            if quantity.is_benchmark and (note := notes.get(quantity.record_key(row))):
                found = ChipValue(**note, origin=Origin.MEASURED, time=time, job=job.id)
                self._add(version.id, key, found)

    def _add(self, version_id: int, key: Key, value: ChipValue) -> None:
        self.values[version_id][key] = value
        if value.origin is not Origin.GUESS:
            self.past[key].append(value)


def _new_value(
    value: float, note: Mapping[str, float] | None, version: _Version, row: Row
) -> ChipValue:
    stored, time = version.stored, version.created_at
    # Bring-up gives a qubit that it has not found settings too, and so may a copy of its work.
    is_lost = any(stored.document["qubits"].get(q, {}).get("unusable") for q in row.qubits)
    if version.is_guessed or (is_lost and not note):
        return ChipValue(value=value, origin=Origin.GUESS, time=time)
    if not stored.is_from_a_job:
        return ChipValue(value=value, origin=Origin.FILE, time=time)
    error, job_id = note["error"] if note else None, int(stored.source.split()[1])
    return ChipValue(value=value, error=error, origin=Origin.MEASURED, time=time, job=job_id)


def _versions(lab: Lab, last_id: int) -> Iterator[_Version]:
    """Oldest first."""
    versions, situation = lab.store.calibrations, lab.situation()
    for summary in reversed(versions.page(last_id + 1, last_id).items):
        stored = versions.get(summary.id)
        is_guessed = situation.measured_on(stored) == MeasuredOn.NOTHING
        yield _Version(stored, summary.created_at, is_guessed)


def _calibrate_jobs(lab: Lab, last_version_id: int) -> list[Job]:
    """Those that measured and ended, oldest first. A refit measures nothing."""
    ended = JobState.SUCCEEDED, JobState.FAILED
    summaries = lab.store.jobs.page(None, 1000, kind="calibrate", states=ended).items
    ids = [
        job.id
        for job in summaries
        if job.needs_rack and job.calibration_id and job.calibration_id <= last_version_id
    ]
    jobs = map(lab.store.jobs.get, ids[:_JOBS_READ])
    return sorted(jobs, key=lambda job: job.finished_at or job.created_at)


def _only_checks(job: Job) -> bool:
    """Any other job benchmarks its own new values, which are dropped if it fails."""
    if job.state is JobState.SUCCEEDED:
        return not (job.result or {}).get("calibration_id")
    names = (each["kind"] if isinstance(each, dict) else each for each in job.spec["routines"])
    return _CHECKS.issuperset(names)


def _notes(job: Job | None) -> _Notes:
    records: list[dict[str, Any]] = job.result["routines"] if job and job.result else []
    notes: dict[tuple[str, str, str], Mapping[str, float]] = {}
    for record in records:
        if record["routine"] in get_args(RoutineName):
            notes |= {
                (record["routine"], record["target"], k): v for k, v in record["values"].items()
            }
        elif job and job.result and job.result.get("calibration_id"):
            # A plug-in may have changed anything that was measured before it.
            notes.clear()
    return notes
