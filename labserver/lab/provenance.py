"""Where each calibration came from, and whether it may be played on the lab as it is now."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter

from labserver.errors import LabError, Problem
from labserver.lab import calibration_file, design, guesses, remedies
from labserver.lab.calibration_file import NAME, CalibrationFile, values_of
from labserver.lab.calibration_slips import movers_stepped_aside, slips
from labserver.lab.checks import refuse
from labserver.lab.differences import merged
from labserver.lab.store.calibrations import Calibrations, Design, Provenance, StoredCalibration
from labserver.specs.calibrations import MeasuredOn
from labserver.specs.validation import validate
from sequences.calibration import Calibration
from sequences.device import Device

_log = logging.getLogger(__name__)
_RECENT = 100
"""How many versions are searched for the one that a file was made from."""
_SHIPPED_GROUND_V = (0.015275, -0.010756)
"""Q1's `ground_v` in release 0.1's calibration.yaml, which does not say that it is simulated."""


@dataclass(frozen=True)
class Situation:
    """The calibration's versions, and the device and the kind of station that they meet."""

    versions: Calibrations
    device: Device
    simulated: bool

    def take_in(self, file: CalibrationFile) -> None:
        """Add a version if the file has changed since it was last read.

        Raises InputError for a slip in it.
        """
        refuse(self._typed(slips(file.calibration)))
        last = self.versions.last_from(NAME)
        before = last and CalibrationFile.read_for(last)
        if last is None or before is None:
            return self._take_whole(file)
        if file.calibration == before.calibration and not file.declares_more_than(before):
            return None
        active = self.versions.active()
        since = [v for v in self.versions.newest(_RECENT, after=last.id) if v.is_from_a_job]
        # On a new, real station, the file is all that there is to go on from.
        is_fresh_start = self._is_foreign(active) and not self._is_foreign(last)
        if is_fresh_start or not calibration_file.is_edit(file, before, [active, *since]):
            return self._take_whole(file)
        refuse(_renamed_when_behind(before.values, file.values, values_of(active)))
        values = merged(before.values, file.values, values_of(active))
        edited = validate(TypeAdapter(Calibration), values)
        provenance = self._derived(active, edited, file.measured_on, before.measured_on)
        return self._add(file, edited, provenance, f"an edit of version {active.id}")

    def measured(self, started_from: int, new: dict[str, Any]) -> tuple[dict[str, Any], Provenance]:
        """The version to store for a job's calibration. An edit made meanwhile is kept."""
        active = self.versions.active()
        start, old = (
            guesses.completed(_calibration(version), self.device)
            for version in (self.versions.get(started_from), active)
        )
        values = merged(start.model_dump(mode="json"), new, old.model_dump(mode="json"))
        record = design.with_guesses(self._design(active), _calibration(active), self.device)
        record = design.carried(record, old, Calibration.model_validate(values), self.device)
        return values, Provenance(self._station, record)

    def slips_in(self, version: StoredCalibration) -> list[Problem]:
        """What an earlier release took from a file, and would be refused today."""
        return self._typed(slips(_calibration(version)))

    def refusal(self, version: StoredCalibration) -> str | None:
        """Why this version must not reach the instruments at all."""
        if not self._is_foreign(version):
            return None
        return (
            f"calibration {version.id} was measured on the simulator, and the station is real: its "
            f"biases and pump are not applied to a chip. Write {NAME} anew, with your own values "
            "or first guesses, or roll back to a version that has them. If this one is wrongly "
            f"marked, put `measured_on: hardware` in {NAME}"
        )

    def staleness(self, version: StoredCalibration, *, direct: bool) -> str | None:
        """What has changed in the device since this version was measured, and what mends that."""
        calibration = _calibration(version)
        if any(calibration.gaps(self.device)):
            return None
        found = list(design.stale(self._design(version), self.device, calibration))
        named = [str(each) for each in found if each.is_direct == direct]
        if not named:
            return None if direct else self.overruled(version)
        which = "calibration" if direct else "some gates of calibration"
        return (
            f"device.yaml has changed under {which} {version.id}: {remedies.listed(named)}. "
            + remedies.remedy(found, calibration, self.device)
        )

    def overruled(self, version: StoredCalibration) -> str | None:
        """Which edits of the device have no effect, because of this version's plan."""
        edits = list(design.overruled(self._design(version), self.device, _calibration(version)))
        return remedies.overruled(edits) if edits else None

    @property
    def _station(self) -> MeasuredOn:
        return MeasuredOn.SIMULATOR if self.simulated else MeasuredOn.HARDWARE

    def _take_whole(self, file: CalibrationFile) -> None:
        recent = self.versions.newest(_RECENT)
        named = self.versions.find(file.copy_of) if file.copy_of else None
        if parent := calibration_file.made_from(file, [*filter(None, [named]), *recent]):
            provenance = self._derived(parent, file.calibration, file.measured_on)
        else:
            provenance = Provenance(
                file.measured_on, design.presumed(file.calibration, self.device)
            )
        if file.measured_on is None:
            measured_on = _evident(file.calibration) or provenance.measured_on or self._station
            provenance = provenance._replace(measured_on=measured_on)
        self._add(file, file.calibration, provenance, "the whole file")

    def _derived(
        self,
        parent: StoredCalibration,
        calibration: Calibration,
        declared: MeasuredOn | None,
        declared_before: MeasuredOn | None = None,
    ) -> Provenance:
        measured_on = self.measured_on(parent) if declared in (None, declared_before) else declared
        record = design.carried(
            self._design(parent), _calibration(parent), calibration, self.device
        )
        return Provenance(measured_on, record)

    def _add(
        self, file: CalibrationFile, calibration: Calibration, provenance: Provenance, what: str
    ) -> None:
        """Gaps are let in only while the active version has some, after an edit of the device."""
        refuse(self._typed(slips(calibration)))
        movers = set(movers_stepped_aside(calibration, self.device))
        for active in map(_calibration, self.versions.newest(1)):
            movers -= set(movers_stepped_aside(active, self.device))
            if (lost := list(calibration.gaps(self.device))) and not any(active.gaps(self.device)):
                raise LabError(
                    f"{NAME} does not fit device.yaml: it has no {remedies.listed(lost)}"
                )
        refuse(sorted(movers))
        values = calibration.model_dump(mode="json")
        added = self.versions.add(values, NAME, provenance, file.record())
        _log.info("calibration %d: from %s, as %s", added, NAME, what)

    def _typed(self, problems: Iterable[Problem]) -> list[Problem]:
        """The problems that no job brought in.

        What a job measured stands: it may find T1 under half of an older T2.
        """
        found = list(problems)
        is_measured: dict[Problem, bool] = {}
        for version in self.versions.newest(_RECENT) if found else ():
            is_measured |= dict.fromkeys(slips(_calibration(version)), version.is_from_a_job)
        return [problem for problem in found if not is_measured.get(problem)]

    def _is_foreign(self, version: StoredCalibration) -> bool:
        return not self.simulated and self.measured_on(version) == MeasuredOn.SIMULATOR

    def measured_on(self, version: StoredCalibration) -> MeasuredOn | None:
        """What a version was measured on. Release 0.1 did not record that for a file."""
        if recorded := version.provenance.measured_on:
            return recorded
        calibration = _calibration(version)
        earlier = (each for each in self.versions.newest(_RECENT) if each.id < version.id)
        known = [each for each in earlier if each.provenance.measured_on]
        parent = calibration_file.made_from(CalibrationFile(calibration), known)
        return _evident(calibration) or (parent.provenance.measured_on if parent else None)

    def _design(self, version: StoredCalibration) -> Design:
        """The settings that a version was measured under. Guesses have none, so never go stale."""
        calibration = _calibration(version)
        if self.measured_on(version) == MeasuredOn.NOTHING:
            return design.present(self.device, calibration)
        if recorded := version.provenance.design:
            return design.upgraded(recorded, calibration, self.device)
        return design.presumed(calibration, self.device)


def _calibration(version: StoredCalibration) -> Calibration:
    return Calibration.model_validate(version.document)


def _renamed_when_behind(
    before: dict[str, Any], file: dict[str, Any], active: dict[str, Any]
) -> Iterator[Problem]:
    """An entry that is renamed in an outdated file would bring its outdated values back."""
    for section in ("qubits", "working_points", "gates"):
        old, new = before[section], file[section]
        for name in old:
            if name not in new and new.keys() - old and active[section].get(name) != old[name]:
                message = f"it has been measured since the file was written. {remedies.RENAMING}"
                yield Problem(f"{section}.{name}", message)


def _evident(calibration: Calibration) -> MeasuredOn | None:
    """What a calibration was measured on, if its discriminators alone show that."""
    centres = {qubit.readout.ground_v for qubit in calibration.qubits.values()}
    if centres == {(0, 0)}:
        return MeasuredOn.NOTHING
    return MeasuredOn.SIMULATOR if _SHIPPED_GROUND_V in centres else None
