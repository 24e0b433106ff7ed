"""calibration.yaml: reading it, and telling an edit from a file that was written whole.

Jobs add versions without touching the file, so it is usually stale. An edit must change only the
values that were edited, and a whole file must become active whole.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from labserver.lab.checks import read_as
from labserver.lab.differences import distance, size
from labserver.lab.store.calibrations import StoredCalibration
from labserver.readers.documents import as_yaml, parse_document
from labserver.specs.calibrations import CalibrationVersion, MeasuredOn
from sequences.calibration import Calibration

NAME = "calibration.yaml"
_HEADING = re.compile(r"^\W*# Calibration (\d{1,9}), from .*(?:\s+# Measured on: (\w+))?")
_MOST_EDITED = 1 / 3
"""A document that differs from another in a larger share of its values was not made from it."""


class CalibrationFile(NamedTuple):
    calibration: Calibration
    measured_on: MeasuredOn | None = None
    copy_of: int | None = None
    """The version that `labserver calibrations show` printed into it."""

    @property
    def values(self) -> dict[str, Any]:
        return self.calibration.model_dump(mode="json")

    def record(self) -> dict[str, Any]:
        return self._asdict() | {"calibration": self.values}

    @classmethod
    def read_for(cls, version: StoredCalibration) -> "CalibrationFile":
        """The file as it was when this version was made from it."""
        record = version.file or {"calibration": version.document}
        calibration = Calibration.model_validate(record["calibration"])
        return cls(calibration, record.get("measured_on"), record.get("copy_of"))

    def declares_more_than(self, before: "CalibrationFile") -> bool:
        """Whether the file says something new of its origin.

        A dropped heading or `measured_on` does not count.
        """
        return self.is_new_copy(before) or self.measured_on not in (None, before.measured_on)

    def is_new_copy(self, before: "CalibrationFile") -> bool:
        return self.copy_of not in (None, before.copy_of)


@lru_cache(maxsize=8)
def parse(data: bytes) -> CalibrationFile:
    # PowerShell redirects output as UTF-16.
    heading = _HEADING.match(data[:300].replace(b"\0", b"").decode("ascii", "ignore"))
    document, measured_on = parse_document(data), heading[2] if heading else None
    if isinstance(document, dict):
        measured_on = document.pop("measured_on", measured_on)
    if measured_on is not None and measured_on not in list(MeasuredOn):
        expected = ", ".join(MeasuredOn)
        raise ValueError(f"measured_on: expected one of {expected}, got {measured_on!a:.60}")
    return CalibrationFile(
        read_as(Calibration, document),
        MeasuredOn(measured_on) if measured_on else None,
        int(heading[1]) if heading else None,
    )


def text_of(version: CalibrationVersion) -> str:
    heading = f"# Calibration {version.id}, from {version.source}\n"
    origin = f"# Measured on: {version.measured_on}\n" if version.measured_on else ""
    return heading + origin + as_yaml(version.calibration)


def is_edit(
    file: CalibrationFile, before: CalibrationFile, since: Sequence[StoredCalibration]
) -> bool:
    """`since` holds the active version, and then those that jobs made after `before` was read."""
    measured_on = before.measured_on, since[0].provenance.measured_on
    if file.is_new_copy(before) or file.measured_on not in (None, *measured_on):
        return False
    values = file.values
    edited = distance(before.values, values)
    is_nearest = all(edited <= distance(values_of(version), values) for version in since)
    return is_nearest and edited <= _MOST_EDITED * size(values)


def made_from(
    file: CalibrationFile, versions: Sequence[StoredCalibration]
) -> StoredCalibration | None:
    """The version that a whole file is a copy of, give or take an edit."""
    values = file.values
    distances = [distance(values_of(version), values) for version in versions]
    if not distances or min(distances) > _MOST_EDITED * size(values):
        return None
    return versions[distances.index(min(distances))]


def values_of(version: StoredCalibration) -> dict[str, Any]:
    """A version's values, with the defaults of the fields that were added since it was stored."""
    return Calibration.model_validate(version.document).model_dump(mode="json")
