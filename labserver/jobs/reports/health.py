"""The chip's health under one version of the calibration."""

import hashlib
from collections.abc import Iterator, Sequence

from labserver.chip.planning.chip import resonator_ghz
from labserver.jobs.reports.calibrate_jobs import ended_jobs, started_jobs
from labserver.jobs.reports.chip_values import GROUPS, Group
from labserver.jobs.reports.findings import findings
from labserver.jobs.reports.value_history import ValueHistory, value_history
from labserver.lab import Lab, calibration_file, station_file
from labserver.lab.calibrations import CalibrationHistory
from labserver.lab.creation import DEVICE_FILE
from labserver.lab.store.calibrations import StoredCalibration, job_source
from labserver.specs.calibrations import CalibrationSummary
from labserver.specs.health import ChipHealth, Finding, HealthColumn, HealthTable, PlanStep
from labserver.specs.jobs import JobSummary
from sequences.calibration import Calibration
from sequences.device import Device

_HISTORY = 50
_FILES = DEVICE_FILE, station_file.NAME, calibration_file.NAME


def health_revision(lab: Lab, calibration_id: int | None = None) -> str:
    """A digest of all that `chip_health` depends on, and far quicker to work out."""
    paths = (lab.folder / name for name in _FILES)
    files = [path.read_bytes() if path.is_file() else None for path in paths]
    jobs = [(job.id, job.state, job.finished_at) for job in started_jobs(lab.store)]
    state = files, calibration_id, lab.active_calibration_id(), jobs
    return hashlib.sha256(repr(state).encode()).hexdigest()[:32]


def chip_health(lab: Lab, calibration_id: int | None = None) -> ChipHealth:
    """Under this version, or else the active one."""
    # First, so that whatever changes meanwhile makes another revision.
    revision = health_revision(lab, calibration_id)
    device, version = lab.device, CalibrationHistory(lab).version(calibration_id)
    stored, jobs = lab.store.calibrations.get(version.id), ended_jobs(lab.store, version.id)
    calibration = Calibration.model_validate(version.calibration)
    history, found = value_history(lab, version.id, jobs), list(findings(lab, stored, jobs))
    fits = not any(calibration.gaps(device))
    working = calibration.with_working_couplers(device) if fits else device
    tables = [_table(group, device, history) for group in GROUPS]
    return ChipHealth(
        calibration=CalibrationSummary(**version.model_dump(exclude={"calibration"})),
        warnings=[finding.text for finding in found],
        findings=found,
        unusable=[name for name, qubit in calibration.qubits.items() if qubit.unusable],
        unusable_gates=sorted(device.couplers.keys() - working.couplers.keys()),
        tables=[table for table in tables if any(column.values for column in table.columns)],
        plan=list(_plan(calibration.applied_to(device), calibration)) if fits else [],
        jobs=_jobs(lab, stored, history, found),
        revision=revision,
    )


def _jobs(
    lab: Lab, version: StoredCalibration, history: ValueHistory, found: Sequence[Finding]
) -> list[JobSummary]:
    """Those behind this version's values and findings, and those that only tried or checked it."""
    versions = lab.store.calibrations
    original = versions.get(version.copy_of) if version.copy_of else version
    cited = {original.job_id, *(each.job for each in history.current.values())}
    cited |= {finding.job for finding in found}
    return [
        job
        for job in started_jobs(lab.store)
        if job.id in cited
        or (job.calibration_id == version.id and not versions.last_from(job_source(job.id)))
    ]


def _table(group: Group, device: Device, history: ValueHistory) -> HealthTable:
    rows, columns = [row.name for row in group.rows(device)], []
    for quantity in group.quantities:
        keys = {row: (quantity.name, row) for row in rows}
        values = {row: history.current[k] for row, k in keys.items() if k in history.current}
        past = {row: history.past[k][-_HISTORY:] for row, k in keys.items() if k in history.past}
        columns.append(
            HealthColumn(
                name=quantity.name,
                title=quantity.title,
                decimals=quantity.decimals,
                values=values,
                history=past,
            )
        )
    return HealthTable(title=group.title, subject=group.subject, rows=rows, columns=columns)


def _plan(device: Device, calibration: Calibration) -> Iterator[PlanStep]:
    for point, members in device.working_points.items():
        at_rest = {qubit: device.resting_ghz(qubit, point) for qubit in device.qubits}
        parked = [qubit for qubit in device.qubits if qubit not in members]
        moves: dict[str | None, dict[str, float]] = {None: {}}
        moves |= {g.name: device.during_ghz(g) for g in device.gates if g.working_point == point}
        moves |= {
            f"Reset {qubit}": {qubit: resonator_ghz(calibration.qubits[qubit])}
            for qubit in members
            if device.qubits[qubit].can_reset and not device.couplers
        }
        for name, moved in moves.items():
            yield PlanStep(
                working_point=point, operation=name, frequencies_ghz=at_rest | moved, parked=parked
            )
