"""The chip's health under one version of the calibration."""

from collections.abc import Iterator

from labserver.chip.planning.chip import resonator_ghz
from labserver.jobs.reports.chip_values import GROUPS, Group
from labserver.jobs.reports.value_history import ValueHistory, value_history
from labserver.lab import Lab
from labserver.lab.calibrations import CalibrationHistory
from labserver.lab.remedies import misfit
from labserver.specs.calibrations import CalibrationSummary
from labserver.specs.health import ChipHealth, HealthColumn, HealthTable, PlanStep
from sequences.calibration import Calibration
from sequences.device import Device

_HISTORY = 50


def chip_health(lab: Lab, calibration_id: int | None = None) -> ChipHealth:
    """Under this version, or else the active one."""
    device, version = lab.device, CalibrationHistory(lab).version(calibration_id)
    summary = CalibrationSummary(**version.model_dump(exclude={"calibration"}))
    calibration = Calibration.model_validate(version.calibration)
    history = value_history(lab, summary)
    unusable = {name: q.unusable for name, q in calibration.qubits.items() if q.unusable}
    warnings = [*_objections(lab, version.id, history), *_by_reason(unusable)]
    if reason := misfit(calibration, device, f"calibration {version.id}"):
        warnings, plan = [reason, *warnings], []
    else:
        plan = list(_plan(calibration.applied_to(device), calibration))
    tables = [_table(group, device, history) for group in GROUPS]
    return ChipHealth(
        calibration=summary,
        warnings=warnings,
        unusable=list(unusable),
        tables=[table for table in tables if any(column.values for column in table.columns)],
        plan=plan,
    )


def _objections(lab: Lab, version_id: int, history: ValueHistory) -> Iterator[str]:
    situation, stored = lab.situation(), lab.store.calibrations.get(version_id)
    if objection := (
        situation.refusal(stored)
        or situation.staleness(stored, direct=True)
        or situation.staleness(stored, direct=False)
    ):
        yield objection
    if (job := history.last_job) and job.error:
        yield f"The last calibrate job, {job.id}, failed: {job.error}"


def _by_reason(unusable: dict[str, str]) -> Iterator[str]:
    for reason in dict.fromkeys(unusable.values()):
        first, *others = (qubit for qubit in unusable if unusable[qubit] == reason)
        alike = f". The same holds for {', '.join(others)}" if others else ""
        yield f"Qubit {first} cannot be used: {reason}{alike}"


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
            if device.qubits[qubit].can_reset
        }
        for name, moved in moves.items():
            yield PlanStep(
                working_point=point, operation=name, frequencies_ghz=at_rest | moved, parked=parked
            )
