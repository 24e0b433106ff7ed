"""When each of a chip's values was measured, worked out from calibrations and calibrate jobs.

A calibration does not date its values. So the versions are replayed in order: a value keeps its
origin until a later version changes it, or a routine measures it again.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple, TypeAlias

from labserver.jobs.reports.calibrate_jobs import Note, Notes, notes_of, version_made_by
from labserver.jobs.reports.chip_values import GROUPS, Quantity, Row
from labserver.lab import Lab
from labserver.lab.store.calibrations import StoredCalibration
from labserver.specs.calibrations import MeasuredOn
from labserver.specs.health import ChipValue, Origin
from labserver.specs.jobs import Job, JobState

_CHECKS = {"t2_echo", "benchmarking", "gate_fidelity", "interleaved_benchmarking"}
"""Routines that change nothing."""

Key: TypeAlias = tuple[str, str]
"""The name of a quantity, and that of a qubit or gate."""


class ValueHistory(NamedTuple):
    current: dict[Key, ChipValue]
    past: dict[Key, list[ChipValue]]
    """Oldest first, up to the current one. Guesses are left out."""


class _Version(NamedTuple):
    stored: StoredCalibration
    created_at: datetime
    is_guessed: bool
    job: Job | None
    """The calibrate job that made it, if that is at hand."""


def value_history(lab: Lab, version_id: int, jobs: Sequence[Job]) -> ValueHistory:
    replay = _Replay(lab)
    for version in _versions(lab, version_id, jobs):
        replay.activate(version)
        for job in jobs:
            if job.calibration_id == version.stored.id and _only_checks(job):
                replay.benchmark(version.stored.id, job.id, notes_of(lab.store, job))
    return ValueHistory(replay.values[version_id], replay.past)


class _Replay:
    def __init__(self, lab: Lab) -> None:
        device, self._store = lab.device, lab.store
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

    def activate(self, version: _Version) -> None:
        """Go on to the next version."""
        stored, job, last = version.stored, version.job, self._last
        self._last, self.values[stored.id] = stored, {}
        if last and stored.copy_of:
            return self._restore(version, self.values[stored.copy_of], self.values[last.id])
        inherited = self.values[last.id] if last and not version.is_guessed else {}
        notes = notes_of(self._store, job) if job else {}
        changed = {
            key
            for key, (quantity, row) in self._cells.items()
            if last is None
            or quantity.in_calibration(last.document, row)
            != quantity.in_calibration(stored.document, row)
        }
        if last and stored.job_id and not job:
            changed |= self._measured_with(changed, last, stored)
        for key, (quantity, row) in self._cells.items():
            old, note = inherited.get(key), notes.get(quantity.record_key(row))
            if quantity.is_benchmark:
                if old:
                    is_outdated = old.outdated or key in changed
                    self.values[stored.id][key] = old.model_copy(update={"outdated": is_outdated})
            elif old and key not in changed and not note:
                self.values[stored.id][key] = old
            elif quantity.in_calibration(stored.document, row) is not None:
                self._add(stored.id, key, _new_value(quantity, row, note, version))
        return self.benchmark(stored.id, job.id, notes) if job else None

    def benchmark(self, version_id: int, job_id: int, notes: Notes) -> None:
        """Take in the benchmarks that a job measured of this version."""
        for key, (quantity, row) in self._cells.items():
            if quantity.is_benchmark and (note := notes.get(quantity.record_key(row))):
                found = ChipValue(**note._asdict(), origin=Origin.MEASURED, job=job_id)
                self._add(version_id, key, found)

    def _restore(
        self, version: _Version, values: dict[Key, ChipValue], before: dict[Key, ChipValue]
    ) -> None:
        """A roll-back. What it changes keeps its origin, and enters the history again."""
        for key, value in values.items():
            old = before.get(key)
            if old and (old.value, old.time) == (value.value, value.time):
                kept = value.model_copy(update={"restored_at": old.restored_at})
                self.values[version.stored.id][key] = kept
            else:
                restored = value.model_copy(update={"restored_at": version.created_at})
                self._add(version.stored.id, key, restored)

    def _measured_with(
        self, changed: set[Key], old: StoredCalibration, new: StoredCalibration
    ) -> set[Key]:
        """All that a job without records must have measured, though some came out as before.

        A routine measures all its values of a qubit or gate, and bring-up ends with every routine.
        """
        cells = {key: cell for key, cell in self._cells.items() if not cell[0].is_benchmark}
        ran = {(q.routine, row.name) for key, (q, row) in cells.items() if key in changed}
        was_brought_up = bool(old.unusable - new.unusable)
        return {
            key
            for key, (quantity, row) in cells.items()
            if new.unusable.isdisjoint(row.qubits)
            and (was_brought_up or (quantity.routine, row.name) in ran)
        }

    def _add(self, version_id: int, key: Key, value: ChipValue) -> None:
        self.values[version_id][key] = value
        if value.origin is not Origin.GUESS:
            self.past[key].append(value)


def _new_value(quantity: Quantity, row: Row, note: Note | None, version: _Version) -> ChipValue:
    stored, job, time = version.stored, version.job, version.created_at
    value = quantity.in_calibration(stored.document, row)
    if note:
        measured = note._replace(value=value)._asdict()
        return ChipValue(**measured, origin=Origin.MEASURED, job=stored.job_id)
    if version.is_guessed or _is_stand_in(quantity, row, stored):
        return ChipValue(value=value, origin=Origin.GUESS, time=time)
    if not stored.job_id:
        return ChipValue(value=value, origin=Origin.FILE, time=time, may_be_older=True)
    time = job.started_at or time if job else time
    return ChipValue(
        value=value, origin=Origin.MEASURED, time=time, job=stored.job_id, may_be_older=not job
    )


def _is_stand_in(quantity: Quantity, row: Row, stored: StoredCalibration) -> bool:
    """Jobs also store settings for a qubit that they did not find, and for what the device gained.

    A version records the latter as measured under no settings, and a gate by its height alone.
    """
    path = quantity.path.format_map(row.fields)
    return not stored.unusable.isdisjoint(row.qubits) or any(
        f"{path}.".startswith(f"{value.removesuffix('.height_v')}.")
        for value, settings in (stored.provenance.design or {}).items()
        if settings and all(setting is None for setting in settings.values())
    )


def _versions(lab: Lab, last_id: int, jobs: Sequence[Job]) -> Iterator[_Version]:
    """Oldest first."""
    versions, situation = lab.store.calibrations, lab.situation()
    makers = {version_made_by(job): job for job in jobs}
    for summary in reversed(versions.page(last_id + 1, last_id).items):
        stored = versions.get(summary.id)
        is_guessed = situation.measured_on(stored) == MeasuredOn.NOTHING
        yield _Version(stored, summary.created_at, is_guessed, makers.get(stored.id))


def _only_checks(job: Job) -> bool:
    """Any other job benchmarks its own new values, which are dropped if it fails."""
    if job.state is JobState.SUCCEEDED:
        return not version_made_by(job)
    names = (each["kind"] if isinstance(each, dict) else each for each in job.spec["routines"])
    return _CHECKS.issuperset(names)
