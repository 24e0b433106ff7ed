"""Where each calibration came from, and whether it may be played on the lab as it is now."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter

from labserver.errors import LabError
from labserver.lab import calibration_file, design
from labserver.lab.calibration_file import NAME, CalibrationFile, values_of
from labserver.lab.differences import merged
from labserver.specs.calibrations import MeasuredOn
from labserver.specs.validation import validate
from labserver.store.calibrations import Calibrations, Design, Provenance, StoredCalibration
from sequences.calibration import Calibration
from sequences.device import Device

_log = logging.getLogger(__name__)
_RECENT = 100
"""How many versions are searched for the one that a file was made from."""
_SHIPPED_GROUND_V = (0.015275, -0.010756)
"""Q1's `ground_v` in release 0.1's calibration.yaml, which does not say that it is simulated."""
_MOST_NAMED = 4


@dataclass(frozen=True)
class Situation:
    """The calibration's versions, and the device and the kind of station that they meet."""

    versions: Calibrations
    device: Device
    simulated: bool

    def take_in(self, file: CalibrationFile) -> None:
        """Add a version if the file has changed since it was last read."""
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
        values = merged(before.values, file.values, values_of(active))
        provenance = self._derived(active, values, file.measured_on, before.measured_on)
        return self._add(file, values, provenance, f"an edit of version {active.id}")

    def measured(self, started_from: int, new: dict[str, Any]) -> tuple[dict[str, Any], Provenance]:
        """The version to store for a job's calibration. An edit made meanwhile is kept."""
        active = self.versions.active()
        values = merged(values_of(self.versions.get(started_from)), new, values_of(active))
        record = design.carried(self._design(active), values_of(active), values, self.device)
        return values, Provenance(self._station, record)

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
        found = list(design.stale(self._design(version), self.device))
        named = [f"{e.setting} is {e.now}, not {e.was}" for e in found if e.is_direct == direct]
        if not named:
            return None
        routines = ", ".join(dict.fromkeys(each.routine for each in found))
        which = "calibration" if direct else "some gates of calibration"
        return (
            f"device.yaml has changed under {which} {version.id}: {listed(named)}. "
            f"Run a calibrate job with routines: [{routines}], or undo the edit"
        )

    @property
    def _station(self) -> MeasuredOn:
        return MeasuredOn.SIMULATOR if self.simulated else MeasuredOn.HARDWARE

    def _take_whole(self, file: CalibrationFile) -> None:
        values, recent = file.values, self.versions.newest(_RECENT)
        named = self.versions.find(file.copy_of) if file.copy_of else None
        if parent := calibration_file.made_from(file, [*filter(None, [named]), *recent]):
            provenance = self._derived(parent, values, file.measured_on)
        else:
            provenance = Provenance(
                file.measured_on, design.presumed(file.calibration, self.device)
            )
        if file.measured_on is None:
            measured_on = _evident(file.calibration) or provenance.measured_on or self._station
            provenance = provenance._replace(measured_on=measured_on)
        self._add(file, values, provenance, "the whole file")

    def _derived(
        self,
        parent: StoredCalibration,
        values: dict[str, Any],
        declared: MeasuredOn | None,
        declared_before: MeasuredOn | None = None,
    ) -> Provenance:
        measured_on = self.measured_on(parent) if declared in (None, declared_before) else declared
        record = design.carried(self._design(parent), values_of(parent), values, self.device)
        return Provenance(measured_on, record)

    def _add(
        self, file: CalibrationFile, values: dict[str, Any], provenance: Provenance, what: str
    ) -> None:
        try:
            validate(TypeAdapter(Calibration), values).check_covers(self.device)
        except ValueError as error:
            raise LabError(f"{NAME} does not fit device.yaml: {error}") from error
        added = self.versions.add(values, NAME, provenance, file.record())
        _log.info("calibration %d: from %s, as %s", added, NAME, what)

    def _is_foreign(self, version: StoredCalibration) -> bool:
        return not self.simulated and self.measured_on(version) == MeasuredOn.SIMULATOR

    def measured_on(self, version: StoredCalibration) -> MeasuredOn | None:
        """What a version was measured on. Release 0.1 did not record that for a file."""
        if recorded := version.provenance.measured_on:
            return recorded
        calibration = Calibration.model_validate(version.document)
        earlier = (each for each in self.versions.newest(_RECENT) if each.id < version.id)
        known = [each for each in earlier if each.provenance.measured_on]
        parent = calibration_file.made_from(CalibrationFile(calibration), known)
        return _evident(calibration) or (parent.provenance.measured_on if parent else None)

    def _design(self, version: StoredCalibration) -> Design:
        """The settings that a version was measured under. Guesses have none, so never go stale."""
        if self.measured_on(version) == MeasuredOn.NOTHING:
            return design.present(self.device)
        recorded = version.provenance.design
        return recorded or design.presumed(Calibration(**version.document), self.device)


def listed(items: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(items))
    more = len(distinct) - _MOST_NAMED
    return "; ".join(distinct[:_MOST_NAMED]) + f"; and {more} more" * (more > 0)


def _evident(calibration: Calibration) -> MeasuredOn | None:
    """What a calibration was measured on, if its discriminators alone show that."""
    centres = {qubit.readout.ground_v for qubit in calibration.qubits.values()}
    if centres == {(0, 0)}:
        return MeasuredOn.NOTHING
    return MeasuredOn.SIMULATOR if _SHIPPED_GROUND_V in centres else None
