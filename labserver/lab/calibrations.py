"""The calibration's history: reading it, comparing two versions, and going back to one."""

import logging

from labserver.errors import ConflictError, LabError
from labserver.lab.calibration_file import values_of
from labserver.lab.differences import changes
from labserver.lab.folder import Lab
from labserver.lab.remedies import listed
from labserver.specs.calibrations import (
    CalibrationDiff,
    CalibrationSummary,
    CalibrationVersion,
)
from labserver.specs.jobs import Page

_log = logging.getLogger(__name__)


class CalibrationHistory:
    """A lab's versions of its calibration. Where an id is left out, the active one is meant."""

    def __init__(self, lab: Lab) -> None:
        self._lab, self._versions = lab, lab.store.calibrations
        self._active_id = lab.active_calibration_id()

    def page(self, after: int | None, limit: int) -> Page[CalibrationSummary]:
        return self._versions.page(after, limit)

    def version(self, calibration_id: int | None = None) -> CalibrationVersion:
        if calibration_id is None:
            calibration_id = self._active_id or self._lab.stored_calibration().id
        return self._versions.version(calibration_id)

    def diff(self, old_id: int | None = None, new_id: int | None = None) -> CalibrationDiff:
        """What differs between two versions; without `old_id`, what the new version changed."""
        new = self.version(new_id)
        if old_id is None:
            earlier = self.page(new.id, 1).items
            old_id = earlier[0].id if earlier else new.id
        before, after = (values_of(self._versions.get(each)) for each in (old_id, new.id))
        found = changes(before, after)
        return CalibrationDiff(old=old_id, new=new.id, changes=list(found))

    def roll_back(self, calibration_id: int, by: str | None = None) -> CalibrationVersion:
        """Add a copy as the active version, unless that is what the active version is."""
        try:
            wanted = self._lab.calibration(calibration_id)
        except LabError as error:
            raise ConflictError(str(error)) from error
        active, source = self.version(), f"roll-back of {wanted.id}"
        if active.id == wanted.id or active.source == source:
            return active
        stored = self._versions.get(wanted.id)
        if slips := self._lab.situation().slips_in(stored):
            raise ConflictError(f"calibration {wanted.id} has a slip: {listed(map(str, slips))}")
        self._active_id = self._versions.add(stored.document, source, stored.provenance)
        _log.info("calibration %d: %s%s", self._active_id, source, f" by {by}" if by else "")
        return self.version()
