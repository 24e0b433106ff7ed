"""A job's recordings. They are parts with negative numbers, which are not listed with the rest."""

from collections.abc import Mapping
from typing import Any

from labserver.chip.calibration.recording import Recording
from labserver.specs.base import Spec

AVERAGE_BYTES = 60_000
"""The size of an average recording. The raw shots of `assignment` are most of it."""


class Shelf:
    """Numbers the recordings of a running job, going on from the parts that it has stored."""

    def __init__(self, parts: Mapping[int, Any], family: str) -> None:
        """`family` is the table that the routines are from."""
        self._last, self._family = min(0, min(parts, default=0)), family

    def part(
        self, place: int, recording: Recording, parameters: Spec | None
    ) -> dict[int, dict[str, Any]]:
        """The recording as the job's next part. `place` is the index of its task in the job."""
        self._last -= 1
        fields = parameters.model_dump(mode="json") if parameters else {}
        heading = {"place": place, "parameters": fields, "family": self._family}
        return {self._last: heading | recording.document()}


def latest(parts: Mapping[int, dict[str, Any]]) -> list[dict[str, Any]]:
    """The recordings' documents, in order. A routine that failed may have been measured again."""
    by_place = {parts[n]["place"]: parts[n] for n in sorted(parts, reverse=True) if n < 0}
    return [by_place[place] for place in sorted(by_place)]
